#include "verify/verify.h"

#include <limits.h>
#include <stdlib.h>

#include "base/parallel.h"

enum { MAX_EDGE_BOXES = 20000, MAX_HOPELESS_BOXES = 10000, MAX_DIGITS = 13, GAP_DIGITS = 6 };
/* Shares of the budget. The condition has whatever is left. */
static const double EMPTY_SHARE = 0.1, EDGE_SHARE = 0.1, DEFINED_SHARE = 0.3, MAP_SHARE = 0.15;

static Verdict worse(Verdict a, Verdict b) {
    return a > b ? a : b;
}

Verdict overall_verdict(const Verification *result) {
    return worse(result->findings[CLAIM_DEFINED].verdict,
                 result->findings[CLAIM_CONDITION].verdict);
}

Verdict edge_verdict(const Verification *result) {
    Verdict verdict = VERDICT_PROVED;
    for (int i = 0; i < 2 * result->problem->model->state_count; i++) {
        verdict = worse(verdict, result->faces[i]);
    }
    return verdict;
}

static Verdict search_for_safe_state(const Team *team, const Interval *box, long max_boxes,
                                     double deadline) {
    const Search plan = {CLAIM_EMPTY, box, deadline, max_boxes, NULL, NULL, NULL};
    return search(team, &plan).verdict;
}

static Verdict *search_faces(const Team *team, double seconds) {
    const Problem *problem = team->problem;
    Arena *arena = problem->model->context->arena;
    const int count = 2 * problem->model->state_count;
    const double start = seconds_now();
    Verdict *faces = NEW(arena, Verdict, count);
    Interval *face = NEW(arena, Interval, problem->axis_count);
    for (int i = 0; i < count; i++) {
        memcpy(face, problem->domain, sizeof(Interval) * (size_t)problem->axis_count);
        face[i / 2] = exactly(i % 2 ? face[i / 2].high : face[i / 2].low);
        faces[i] =
            search_for_safe_state(team, face, MAX_EDGE_BOXES, start + seconds * (i + 1) / count);
    }
    return faces;
}

/* To `digits` decimal places of the side's width. */
static double rounded(double value, Interval side, int digits) {
    const double step = pow(10, ceil(log10(width(side))) - digits);
    char text[32];
    snprintf(text, sizeof text, "%.15g", step > 0 ? round(value / step) * step + 0.0 : value);
    return clamped(strtod(text, NULL), side);
}

/* Moves a counterexample to the shortest decimals that still make a plain one. Strictly inside the
 * safe set, rounding in the filter cannot put it outside. */
static void tidy_counterexample(Prover *prover, Claim claim, Counterexample *found) {
    const Problem *problem = prover->problem;
    double *point = NEW(problem->model->context->arena, double, problem->axis_count);
    const bool on_edge = safety_at(prover, found->point, problem->premises_end) == 0;
    for (int digits = 1; digits <= MAX_DIGITS && found->found && !found->approximate; digits++) {
        for (int i = 0; i < problem->axis_count; i++) {
            point[i] = rounded(found->point[i], problem->domain[i], digits);
        }
        if (claim == CLAIM_DEFINED
                ? check_undefined(prover, point)
                : (on_edge || safety_at(prover, point, problem->premises_end) > 0) &&
                      check_counterexample(prover, point, found->shortfall / 2)) {
            *found = prover->best;
            found->point = point;
            return;
        }
    }
}

static Finding decide(const Team *team, Claim claim, double deadline, long max_boxes,
                      DomainMap *map) {
    const Search plan = {.claim = claim,
                         .box = team->problem->domain,
                         .deadline = deadline,
                         .max_boxes = max_boxes,
                         .label = claim == CLAIM_DEFINED ? "defined" : "condition",
                         .note_open = map ? map_open : NULL,
                         .closure = map};
    Finding finding = search(team, &plan);
    if (claim <= CLAIM_CONDITION) {
        tidy_counterexample(team->provers[0], claim, &finding.counterexample);
    }
    return finding;
}

static void explain_counterexample(Prover *prover, Verification *result) {
    const Problem *problem = prover->problem;
    const Model *model = problem->model;
    result->cause.shares = NEW(model->context->arena, double, model->row_count);
    result->values = NEW(model->context->arena, double, model->row_count);
    shortfall_at(prover, result->findings[CLAIM_CONDITION].counterexample.point, &result->cause);
    for (int i = 0; i < problem->row_count; i++) {
        const ActiveRow *row = &problem->rows[i];
        result->values[row->index] = middle(range_at(prover->spot, row->shown));
    }
    result->H = middle(range_at(prover->spot, problem->conditions[0].H));
}

/* The condition is left open wherever the search for a gap was. */
static void adopt_gap(Prover *prover, Verification *result, Claim claim) {
    const Problem *problem = prover->problem;
    const Finding *gap = &result->findings[claim];
    Finding *condition = &result->findings[CLAIM_CONDITION];
    const Finding own = *condition;
    *condition = *gap;
    condition->boxes = own.boxes;
    condition->verdict = VERDICT_UNDECIDED;
    condition->open_share += own.open_share;
    for (int i = 0; i < problem->axis_count && own.verdict != VERDICT_PROVED; i++) {
        condition->open[i] = hull(condition->open[i], own.open[i]);
    }
    if (gap->verdict == VERDICT_REFUTED) {
        result->gap = claim;
        result->gap_row = row_with(prover, gap->counterexample.culprit);
        for (int i = 0; i < problem->axis_count; i++) {
            condition->doubtful[i] =
                rounded(gap->counterexample.point[i], problem->domain[i], GAP_DIGITS);
        }
    }
}

/* Past a harmful seam there can be no proof, only a counterexample, so that search is a short one.
 * Only `static` has a search for its input that a proof must vouch for. */
static void decide_condition(const Team *team, Verification *result, double deadline) {
    Finding *findings = result->findings, *condition = &findings[CLAIM_CONDITION];
    const double halfway = 0.5 * (seconds_now() + deadline);
    findings[CLAIM_SEAMLESS] = decide(team, CLAIM_SEAMLESS, halfway, LONG_MAX, result->map);
    const bool hopeless = findings[CLAIM_SEAMLESS].verdict == VERDICT_REFUTED;
    *condition = decide(team, CLAIM_CONDITION, deadline, hopeless ? MAX_HOPELESS_BOXES : LONG_MAX,
                        result->map);
    if (team->problem->model->controller.method == METHOD_STATIC &&
        (condition->verdict == VERDICT_PROVED || result->map)) {
        findings[CLAIM_SLOWED] = decide(team, CLAIM_SLOWED, deadline, LONG_MAX, result->map);
    }
    condition->boxes += findings[CLAIM_SEAMLESS].boxes + findings[CLAIM_SLOWED].boxes;
    for (int claim = CLAIM_SEAMLESS; claim <= CLAIM_SLOWED; claim++) {
        const bool explains = hopeless && claim == CLAIM_SEAMLESS;
        if (findings[claim].verdict != VERDICT_PROVED &&
            condition->verdict <= (explains ? VERDICT_UNDECIDED : VERDICT_PROVED)) {
            adopt_gap(team->provers[0], result, (Claim)claim);
        }
    }
}

Verification verify(const Model *model, bool single, double budget, bool with_map) {
    const double start = seconds_now();
    const Problem *problem = problem_create(model, single);
    Team *team = NEW(model->context->arena, Team, 1);
    *team = team_create(problem);
    Verification result = {.problem = problem, .budget = budget, .gap = CLAIM_CONDITION};
    result.empty =
        search_for_safe_state(team, problem->domain, LONG_MAX, start + EMPTY_SHARE * budget);
    if (result.empty == VERDICT_PROVED) {
        fail_at(model->context, domain_place(model),
                "no state in this domain is in the safe set, so there is nothing to prove\n%s",
                is_consolidated(model) ? "check the ranges; small weights can make H negative "
                                         "even where every constraint holds"
                                       : "check the ranges against the constraints");
    }
    result.map = with_map ? map_create(team) : NULL;
    result.faces = search_faces(team, EDGE_SHARE * budget);
    const double deadline = start + (with_map ? 1 - MAP_SHARE : 1) * budget;
    Finding *defined = &result.findings[CLAIM_DEFINED];
    Finding *condition = &result.findings[CLAIM_CONDITION];
    *defined =
        decide(team, CLAIM_DEFINED, seconds_now() + DEFINED_SHARE * budget, LONG_MAX, result.map);
    decide_condition(team, &result, deadline);
    if (defined->verdict == VERDICT_UNDECIDED && !defined->exhausted &&
        condition->verdict == VERDICT_PROVED && deadline - seconds_now() > DEFINED_SHARE * budget) {
        *defined = decide(team, CLAIM_DEFINED, deadline, LONG_MAX, NULL);
    }
    if (condition->verdict == VERDICT_REFUTED) {
        explain_counterexample(team->provers[0], &result);
    }
    if (with_map) {
        map_resolve(result.map, &result, seconds_now() + MAP_SHARE * budget);
    }
    release_arb();
    result.seconds = seconds_now() - start;
    return result;
}
