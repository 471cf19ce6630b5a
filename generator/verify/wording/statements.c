/* The claims and their verdicts in words, the same for the terminal, JSON and the report. */
#include "verify/wording/wording.h"

const char *const VERDICT_NAMES[] = {"proved", "undecided", "refuted"};
static const double SMALLEST_SHARE = 0.01;

static Arena *arena_of(const Problem *problem) {
    return problem->model->context->arena;
}

const char *describe_point(const Problem *problem, const double *point) {
    Text text = {.arena = arena_of(problem)};
    for (int i = 0; i < problem->axis_count; i++) {
        text_format(&text, "%s%s = %s", i ? ", " : "", problem->axes[i].name,
                    decimal(point[i]).digits);
    }
    return text.data;
}

const char *describe_box(const Problem *problem, const Interval *box) {
    Text text = {.arena = arena_of(problem)};
    for (int i = 0; i < problem->axis_count; i++) {
        text_format(&text, "%s%s in [%.6g, %.6g]", i ? ", " : "", problem->axes[i].name, box[i].low,
                    box[i].high);
    }
    return text.data;
}

bool row_matters(const Verification *result, int row) {
    double largest = 0;
    for (int i = 0; i < result->problem->model->row_count; i++) {
        largest = greater(largest, result->shares[i]);
    }
    const double least = is_consolidated(result->problem->model) ? SMALLEST_SHARE : 1e-9;
    return result->shares[row] > least * largest;
}

static const char *condition_claim(const Problem *problem) {
    const Model *model = problem->model;
    bool lifted = false, settles = false;
    for (int i = 0; i < problem->row_count; i++) {
        lifted |= problem->rows[i].constraint->stage_count > 1;
        settles |= problem->rows[i].constraint->settle != NULL;
    }
    switch (model->controller.method) {
    case METHOD_STATIC:
        return arena_format(arena_of(problem),
                            "Wherever H >= 0 in the domain%s, some allowed input satisfies the "
                            "condition H' + alpha(H - clearance) >= 0.",
                            lifted ? ", and no lifting stage is negative" : "");
    case METHOD_ADAPTIVE:
        return "Wherever in the domain every row and stage is non-negative, with room for H >= 0 "
               "at the greatest weights, there are weights within their bounds with H >= 0 and "
               "b < 0, the filters at rest.";
    default:
        return arena_format(arena_of(problem),
                            "Wherever in the domain every row and stage is non-negative, one "
                            "allowed input satisfies all the rows together%s.",
                            settles ? ", the settling rows included" : "");
    }
}

static const char *describe_shortfall(const Verification *result) {
    const Problem *problem = result->problem;
    const Model *model = problem->model;
    const Counterexample *found = &result->condition.counterexample;
    Text text = {.arena = arena_of(problem)}, rows = text;
    text_format(&text, "At %s", describe_point(problem, found->point));
    if (is_adaptive(problem)) {
        text_format(&text, ", all weights with H >= 0 leave b >= 0; the best found give b = %.3g.",
                    found->shortfall);
    } else if (is_consolidated(model)) {
        text_format(&text, ", where H = %.3g, the best input falls short by %.3g.", result->H,
                    found->shortfall);
    } else {
        text_format(&text, ", every input breaks a row by %.3g or more.", found->shortfall);
    }
    for (int i = 0; i < model->row_count; i++) {
        if (row_matters(result, i)) {
            text_format(&rows, "%s'%s' (h = %.3g)", rows.length ? ", " : "", row_name(model, i),
                        result->values[i]);
        }
    }
    if (rows.length) {
        text_format(&text, " What matters there: %s.", rows.data);
    }
    if (is_consolidated(model) && result->H < default_value(model, model->controller.clearance)) {
        text_add(&text, " H is below 'clearance' there, so the condition asks it to rise.");
    }
    return text.data;
}

static const char *describe_fault(Op op) {
    switch (op) {
    case OP_DIV: return "divides by zero";
    case OP_POW: return "takes a power that has no real value";
    case OP_TAN: return "meets a pole of tan";
    case OP_LOG: return "takes the logarithm of a number that is not positive";
    case OP_SQRT: return "takes the square root of a negative number";
    default: return "takes asin or acos of a number outside [-1, 1]";
    }
}

static const char *describe_undefined(const Verification *result) {
    const Problem *problem = result->problem;
    const Counterexample *found = &result->defined.counterexample;
    const Need *need = &problem->needs[found->need];
    const Step *step = &problem->tape->steps[found->culprit];
    Text text = {.arena = arena_of(problem)};
    text_format(&text, "%s %s, %s", found->approximate ? "Within rounding of" : "At",
                describe_point(problem, found->point), need->what ? need->what : "a setting");
    if (need->row != NO_ROW) {
        text_format(&text, " for '%s'", row_name(problem->model, need->row));
    }
    const bool is_requirement = !need->what && found->culprit == need->slot;
    text_format(&text, " %s", is_requirement ? "is out of range" : describe_fault(step->op));
    if (step->place.source && !is_from_override(step->place)) {
        text_format(&text, " (line %d)", line_of(step->place));
    }
    text_add(&text, ".");
    return text.data;
}

static const char *describe_rest(const Verification *result, const Finding *finding) {
    const Problem *problem = result->problem;
    /* Rounded down, so that it never reads as all. */
    const double settled = lesser(floor(1e6 * (1 - finding->open_share)), 1e6 - 1) / 1e4;
    const char *why = !finding->exhausted
                          ? "The time ran out: raise --budget, or narrow the domain."
                      : finding == &result->defined
                          ? "It is within rounding of a singular point there, so more time will "
                            "not help."
                          : "It holds or fails there by no more than rounding, so more time will "
                            "not help: give the design some slack.";
    return arena_format(arena_of(problem),
                        "Settled for %.6g%% of the volume. The rest lies within %s, and is most in "
                        "doubt near %s. %s",
                        greater(settled, 0), describe_box(problem, finding->open),
                        describe_point(problem, finding->doubtful), why);
}

static Statement state_finding(const Verification *result, const Finding *finding, const char *name,
                               const char *claim, const char *(*describe)(const Verification *)) {
    const char *detail = finding->verdict == VERDICT_REFUTED     ? describe(result)
                         : finding->verdict == VERDICT_UNDECIDED ? describe_rest(result, finding)
                                                                 : "";
    return (Statement){name, VERDICT_NAMES[finding->verdict], claim, detail, finding};
}

static const char *list_faces(const Verification *result, Verdict verdict) {
    const Problem *problem = result->problem;
    Text text = {.arena = arena_of(problem)};
    for (int i = 0; i < 2 * problem->model->state_count; i++) {
        const Interval side = problem->domain[i / 2];
        if (result->faces[i] == verdict && (i % 2 == 0 || side.low < side.high)) {
            text_format(&text, "%s%s = %.6g", text.length ? ", " : "", problem->axes[i / 2].name,
                        i % 2 ? side.high : side.low);
        }
    }
    return text.data;
}

static Statement state_edge(const Verification *result) {
    const Verdict verdict = edge_verdict(result);
    if (verdict == VERDICT_PROVED) {
        return (Statement){"edge", "clear",
                           "The safe set does not touch the edge of the domain, so no state can "
                           "leave its range while the plant is in the safe set.",
                           "", NULL};
    }
    const char *touched = list_faces(result, VERDICT_REFUTED);
    const char *doubtful = list_faces(result, VERDICT_UNDECIDED);
    Text text = {.arena = arena_of(result->problem)};
    text_add(&text, "The safe set");
    if (touched) {
        text_format(&text, " touches the edge of the domain at %s", touched);
    }
    if (doubtful) {
        text_format(&text, "%s may touch %s at %s", touched ? ", and" : "",
                    touched ? "it" : "the edge of the domain", doubtful);
    }
    text_add(&text, ". A proof covers the domain only, and a run may leave it there.");
    return (Statement){"edge", touched ? "touches" : "undecided", text.data, "", NULL};
}

void state_claims(const Verification *result, Statement statements[STATEMENT_COUNT]) {
    statements[0] =
        state_finding(result, &result->defined, "defined",
                      "Nowhere in the safe part of the domain does the filter divide by "
                      "zero, leave a function's domain or meet a setting out of range.",
                      describe_undefined);
    statements[1] = state_finding(result, &result->condition, "condition",
                                  condition_claim(result->problem), describe_shortfall);
    statements[2] = state_edge(result);
}

const char *headline(const Verification *result) {
    const Problem *problem = result->problem;
    if (overall_verdict(result) == VERDICT_PROVED) {
        return edge_verdict(result) == VERDICT_PROVED ? "PROVED over the domain."
                                                      : "PROVED, within the domain only.";
    }
    if (overall_verdict(result) == VERDICT_UNDECIDED) {
        return "UNDECIDED: neither a proof nor a counterexample was found.";
    }
    const bool undefined = result->defined.verdict == VERDICT_REFUTED;
    const Finding *finding = undefined ? &result->defined : &result->condition;
    return arena_format(arena_of(problem), "REFUTED: %s at %s.",
                        undefined              ? "the filter is not defined"
                        : is_adaptive(problem) ? "no weights will do"
                                               : "no allowed input will do",
                        describe_point(problem, finding->counterexample.point));
}
