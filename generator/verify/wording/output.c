/* The result on standard output, as text or JSON. */
#include "verify/wording/wording.h"

enum { LINE_WIDTH = 100, INDENT = 24 };

/* A word, with any operators and operands that follow it, as in "H >= 0". */
static int unbroken_length(const char *text) {
    size_t length = strcspn(text, " ");
    while (text[length] && text[length + 1] &&
           (strchr("=<+-", text[length - 1]) || strchr("=<>+[", text[length + 1]) ||
            starts_with(text + length, " - "))) {
        length += 1 + strcspn(text + length + 1, " ");
    }
    return (int)length;
}

/* Goes on from column `indent`, and keeps later lines there. */
static void print_wrapped(const char *text, int indent) {
    for (int column = indent; *text; text += strspn(text, " ")) {
        const int length = unbroken_length(text);
        if (column > indent && column + 1 + length > LINE_WIDTH) {
            printf("\n%*s", indent, "");
            column = indent;
        }
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    putchar('\n');
}

void print_verification(const Verification *result, const Invocation *invocation) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    Statement statements[STATEMENT_COUNT];
    state_claims(result, statements);
    printf("%s, %s: %s\n", model->name, METHOD_NAMES[model->controller.method], headline(result));
    printf("  %-*s", INDENT - 2, "domain");
    print_wrapped(describe_box(problem, problem->domain), INDENT);
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        const Statement *statement = &statements[i];
        const bool stands = !*statement->detail;
        printf("  %-11s%-11s", statement->name, statement->verdict);
        print_wrapped(arena_format(model->context->arena, "%s%s",
                                   stands ? "" : "The claim: ", statement->claim),
                      INDENT);
        if (!stands) {
            printf("%*s", INDENT, "");
            print_wrapped(statement->detail, INDENT);
        }
    }
    const long boxes =
        result->findings[CLAIM_DEFINED].boxes + result->findings[CLAIM_CONDITION].boxes;
    printf("  %-*s%ld boxes in %.2f s\n", INDENT - 2, "search", boxes, result->seconds);
    for (const char **note = list_caveats(result); *note; note++) {
        fputs("note: ", stdout);
        print_wrapped(*note, 6);
    }
    for (int i = 0; i < COUNT_OF(invocation->replays); i++) {
        if (invocation->replays[i]) {
            printf("To replay the counterexample to '%s':\n  %s\n", statements[i].name,
                   printable(model->context->arena, invocation->replays[i]));
        }
    }
}

static void strings_to_json(Json *json, const char *key, const char **strings) {
    json_open(json, key, '[');
    for (; *strings; strings++) {
        json_string(json, NULL, *strings);
    }
    json_close(json, ']');
}

static void point_to_json(Json *json, const char *key, const Problem *problem,
                          const double *point) {
    json_open(json, key, '{');
    for (int i = 0; i < problem->axis_count; i++) {
        json_number(json, problem->axes[i].name, point[i]);
    }
    json_close(json, '}');
}

static void box_to_json(Json *json, const char *key, const Problem *problem, const Interval *box) {
    json_open(json, key, '{');
    for (int i = 0; i < problem->axis_count; i++) {
        json_open(json, problem->axes[i].name, '[');
        json_number(json, NULL, box[i].low);
        json_number(json, NULL, box[i].high);
        json_close(json, ']');
    }
    json_close(json, '}');
}

static void counterexample_to_json(Json *json, const Verification *result, const Finding *finding,
                                   const Invocation *invocation) {
    const Problem *problem = result->problem;
    const Counterexample *found = &finding->counterexample;
    const bool of_condition = finding == &result->findings[CLAIM_CONDITION];
    json_open(json, "counterexample", '{');
    point_to_json(json, "point", problem, found->point);
    json_flag(json, "exact", !found->approximate);
    json_number(json, "shortfall", of_condition ? found->shortfall : NAN);
    json_open(json, "constraints", '[');
    for (int i = 0; i < problem->model->row_count; i++) {
        if (of_condition ? row_matters(result, i) : problem->needs[found->need].row == i) {
            json_string(json, NULL, row_name(problem->model, i));
        }
    }
    json_close(json, ']');
    strings_to_json(json, "set", replay_assignments(problem, found->point));
    json_string(json, "replay", invocation->replays[of_condition]);
    json_close(json, '}');
}

static void finding_to_json(Json *json, const Verification *result, const Finding *finding,
                            const Invocation *invocation) {
    json_number(json, "boxes", (double)finding->boxes);
    if (finding->verdict == VERDICT_REFUTED) {
        counterexample_to_json(json, result, finding, invocation);
    } else if (finding->verdict == VERDICT_UNDECIDED) {
        json_number(json, "settled", greater(0, 1 - finding->open_share));
        json_string(json, "reason",
                    has_gap(result, finding) ? (result->gap == CLAIM_SEAMLESS ? "seam" : "crossing")
                    : finding->exhausted     ? "rounding"
                                             : "budget");
        box_to_json(json, "rest", result->problem, finding->open);
        point_to_json(json, "doubtful", result->problem, finding->doubtful);
    }
}

static void faces_to_json(Json *json, const Verification *result) {
    static const char *const FACE_NAMES[] = {"clear", "undecided", "touches"};
    json_open(json, "faces", '{');
    for (int i = 0; i < result->problem->model->state_count; i++) {
        const char *sides[] = {FACE_NAMES[result->faces[2 * i]],
                               FACE_NAMES[result->faces[2 * i + 1]], NULL};
        strings_to_json(json, result->problem->axes[i].name, sides);
    }
    json_close(json, '}');
}

void print_verification_json(const Verification *result, const Invocation *invocation) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    Statement statements[STATEMENT_COUNT];
    state_claims(result, statements);
    Json json = {.text = {.arena = model->context->arena}};
    json_open(&json, NULL, '{');
    json_string(&json, "name", model->name);
    json_string(&json, "method", METHOD_NAMES[model->controller.method]);
    json_string(&json, "verdict", VERDICT_NAMES[overall_verdict(result)]);
    json_string(&json, "real", real_name(problem));
    if (model->uncertainty.given) {
        json_flag(&json, "covers_uncertainty", false);
    }
    box_to_json(&json, "domain", problem, problem->domain);
    json_open(&json, "claims", '{');
    for (int i = 0; i < STATEMENT_COUNT; i++) {
        json_open(&json, statements[i].name, '{');
        json_string(&json, "verdict", statements[i].verdict);
        json_string(&json, "claim", statements[i].claim);
        json_string(&json, "detail", statements[i].detail);
        if (statements[i].finding) {
            finding_to_json(&json, result, statements[i].finding, invocation);
        } else {
            faces_to_json(&json, result);
        }
        json_close(&json, '}');
    }
    json_close(&json, '}');
    strings_to_json(&json, "notes", list_caveats(result));
    json_number(&json, "seconds", result->seconds);
    json_close(&json, '}');
    fputs(json.text.data, stdout);
}
