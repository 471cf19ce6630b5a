/* The claims and their verdicts in words, the same for the terminal, JSON and the report. */
#include <ctype.h>

#include "verify/wording/wording.h"

const char *const VERDICT_NAMES[] = {"proved", "undecided", "refuted"};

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

static const char *condition_claim(const Problem *problem) {
    switch (problem->model->controller.method) {
    case METHOD_STATIC:
        return "At every safe state of the domain, the filter finds an allowed input that holds up "
               "the barrier H and takes no constraint past its limit within a period.";
    case METHOD_ADAPTIVE:
        return "At every safe state of the domain, there are weights with which an allowed input "
               "holds up the barrier H and takes no constraint past its limit within a period.";
    default:
        return "At every safe state of the domain, one allowed input keeps all the constraints "
               "together, and takes none past its limit within a period.";
    }
}

static const char *describe_rest(const Verification *result, const Finding *finding) {
    const Problem *problem = result->problem;
    if (has_gap(result, finding)) {
        return describe_gap(result);
    }
    /* Rounded down, so that it never reads as all. */
    const double settled = lesser(floor(1e6 * (1 - finding->open_share)), 1e6 - 1) / 1e4;
    const char *why = !finding->exhausted
                          ? "The time ran out: raise --budget, or narrow the domain."
                      : finding == &result->findings[CLAIM_DEFINED]
                          ? "It is within rounding of a singular point there, or near the end of "
                            "the real type's range, so more time will not help."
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
    if (result->problem->model->uncertainty.given) {
        claim = arena_format(arena_of(result->problem), "Without the spec's 'uncertainty': %c%s",
                             tolower((unsigned char)*claim), claim + 1);
    }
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
    statements[0] = state_finding(
        result, &result->findings[CLAIM_DEFINED], "defined",
        arena_format(arena_of(result->problem),
                     "At no safe state of the domain does the filter divide by zero, leave a "
                     "function's domain, overflow a %s or meet a setting out of range.",
                     real_name(result->problem)),
        describe_undefined);
    statements[1] = state_finding(result, &result->findings[CLAIM_CONDITION], "condition",
                                  condition_claim(result->problem), describe_shortfall);
    statements[2] = state_edge(result);
}

static const char *state_verdict(const Verification *result) {
    const Problem *problem = result->problem;
    if (overall_verdict(result) == VERDICT_PROVED) {
        return edge_verdict(result) == VERDICT_PROVED ? "PROVED over the domain"
                                                      : "PROVED, within the domain only";
    }
    if (overall_verdict(result) == VERDICT_UNDECIDED) {
        return "UNDECIDED: neither a proof nor a counterexample was found";
    }
    const Finding *defined = &result->findings[CLAIM_DEFINED];
    const bool undefined = defined->verdict == VERDICT_REFUTED;
    const Finding *finding = undefined ? defined : &result->findings[CLAIM_CONDITION];
    return arena_format(arena_of(problem), "REFUTED: %s at %s",
                        !undefined                          ? name_failure(result)
                        : defined->counterexample.overflows ? "a value overflows"
                                                            : "the filter is not defined",
                        describe_point(problem, finding->counterexample.point));
}

const char *headline(const Verification *result) {
    return arena_format(arena_of(result->problem), "%s%s.", state_verdict(result),
                        result->problem->model->uncertainty.given
                            ? ". That is for an exact model: the 'uncertainty' is NOT covered"
                            : "");
}
