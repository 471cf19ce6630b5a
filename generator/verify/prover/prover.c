#include "verify/prover/prover.h"

/* Rounding that is bad luck in one box is gone after a few cuts, and an input that nearly serves a
 * large box may give way to better ones in its parts. */
enum { MAX_NEAR_RUN = 7, MIN_NEAR_DEPTH = 15 };
/* A gap that cutting has not closed by this depth is taken to be real. A dive gets that far. */
enum { GAP_DEPTH_BY_AXIS = 36, MAX_GAP_DEPTH = 110 };
/* Dear tests are made once in so many generations. */
enum { ZEROS_PERIOD = 2, WEIGHT_PERIOD = 6, THOROUGH_PERIOD = 12 };
/* Boxes of weights, to rule them all out at one point. */
enum { SHORT_QUOTA = 48, LONG_QUOTA = 2000 };

Prover *prover_create(const Problem *problem) {
    Arena *arena = problem->model->context->arena;
    const int count = problem->variable_count;
    Prover *prover = NEW(arena, Prover, 1);
    *prover =
        (Prover){.problem = problem,
                 .region = region_create(problem->tape, count),
                 .spot = region_create(problem->tape, count),
                 .box = NEW(arena, Interval, count),
                 .assumptions = NEW(arena, Assumption, problem->premise_count + MAX_CASES),
                 .suspect = NEW(arena, double, count + 1),
                 .anchor = NEW(arena, double, count + 1),
                 .blame = NEW(arena, double, count + 1),
                 .involved = NEW(arena, bool, problem->tape->count),
                 .best.point = NEW(arena, double, count + 1),
                 .places = NEW(arena, Maximin, 1),
                 .inputs_program = NEW(arena, Maximin, 1),
                 .inputs = NEW(arena, Form, problem->model->input_count + 1),
                 .coefficients = NEW(arena, Interval, problem->conditions_end),
                 .term_rates = NEW(arena, Interval, problem->row_count),
                 .pending = NEW(arena, const Condition *, problem->condition_count + 1),
                 .numbers = {NEW(arena, double, problem->tape->count),
                             NEW(arena, double, problem->tape->count)},
                 .owners = NEW(arena, int, problem->tape->count),
                 .marks = NEW(arena, unsigned char, problem->tape->count),
                 .trial = NEW(arena, double, count + 1),
                 .weights = NEW(arena, double, problem->row_count),
                 .weight_boxes = NEW(arena, Interval, (MAX_WEIGHT_DEPTH + 1) * problem->row_count)};
    return prover;
}

void keep_counterexample(Prover *prover, const double *point, double shortfall) {
    prover->best.found = true;
    prover->best.shortfall = shortfall;
    memmove(prover->best.point, point, sizeof(double) * (size_t)prover->problem->axis_count);
}

bool check_counterexample(Prover *prover, const double *point, double worthwhile) {
    Shortfall shortfall = shortfall_at(prover, point, NULL);
    if (!shortfall.certain || shortfall.estimate <= worthwhile ||
        (shortfall.weighted && search_weights(prover, point, worthwhile, LONG_QUOTA,
                                              &shortfall.estimate) != WEIGHTS_NONE)) {
        return false;
    }
    keep_counterexample(prover, point, shortfall.estimate);
    return true;
}

static void load_box(Prover *prover, const Box *box, Interval weights) {
    const Problem *problem = prover->problem;
    for (int i = 0; i < problem->variable_count; i++) {
        prover->box[i] = i < problem->axis_count ? box->sides[i] : weights;
        prover->suspect[i] = middle(prover->box[i]);
    }
    clear_blame(prover);
}

static void store_box(const Prover *prover, Box *box) {
    memcpy(box->sides, prover->box, sizeof(Interval) * (size_t)prover->problem->axis_count);
    box->split = choose_cut(prover, 0, prover->problem->axis_count);
}

/* Puts the suspect in `prover->trial`, or the middle of the box if the suspect is not safe. */
static bool find_safe_point(Prover *prover, const Box *box) {
    const Problem *problem = prover->problem;
    for (int attempt = 0; attempt < 2; attempt++) {
        for (int i = 0; i < problem->axis_count; i++) {
            prover->trial[i] =
                attempt ? simple_middle(box->sides[i]) : clamped(prover->suspect[i], box->sides[i]);
        }
        const double safety = safety_at(prover, prover->trial, problem->premises_end);
        if (safety >= 0) {
            return true;
        }
    }
    return false;
}

/* After the greatest weights have failed: other weights may serve the box, or none the point. */
static Grade try_other_weights(Prover *prover, Box *box, Shortfall shortfall) {
    const Problem *problem = prover->problem;
    const double worthwhile = shortfall.certain ? 2 * prover->best.shortfall : INFINITY;
    const bool thorough =
        box->depth >= 4 * problem->axis_count && box->depth % THOROUGH_PERIOD == 0;
    const WeightSearch search =
        search_weights(prover, prover->trial, worthwhile, thorough ? LONG_QUOTA : SHORT_QUOTA,
                       &shortfall.estimate);
    box->promise = -shortfall.estimate;
    if (search == WEIGHTS_NONE) {
        keep_counterexample(prover, prover->trial, shortfall.estimate);
    }
    if (search != WEIGHTS_FOUND) {
        return FAILED;
    }
    load_box(prover, box, exactly(1));
    for (int i = 0; i < problem->row_count; i++) {
        prover->box[problem->axis_count + i] = exactly(prover->weights[i]);
    }
    const Grade grade =
        run_trial(prover, &(Trial){test_adapted, problem->adapted_end, true, false});
    store_box(prover, box);
    return grade;
}

static Grade follow_up_condition(Prover *prover, Box *box, Grade grade) {
    if (!find_safe_point(prover, box)) {
        return grade;
    }
    Shortfall shortfall = shortfall_at(prover, prover->trial, NULL);
    if (shortfall.weighted && shortfall.certain) {
        shortfall = approach_edge(prover, box->sides, shortfall);
    }
    box->promise = -shortfall.estimate;
    if (!shortfall.weighted) {
        if (shortfall.certain && shortfall.estimate > prover->best.shortfall) {
            keep_counterexample(prover, prover->trial, shortfall.estimate);
        }
    } else if (prover->best.found
                   ? shortfall.estimate > 2 * prover->best.shortfall
                   : shortfall.estimate >= 0 || box->depth % WEIGHT_PERIOD == WEIGHT_PERIOD - 1) {
        return try_other_weights(prover, box, shortfall) == PROVED ? PROVED : grade;
    }
    return grade;
}

static Trial trial_for(const Problem *problem, Claim claim, const Box *box) {
    /* The adaptive claim is a strict inequality. */
    const bool zeros = !is_adaptive(problem) &&
                       (box->near_run > 0 || box->depth % ZEROS_PERIOD == ZEROS_PERIOD - 1);
    switch (claim) {
    case CLAIM_DEFINED: return (Trial){test_defined, problem->tape->count, false, false};
    case CLAIM_SLOWED: return (Trial){test_crossings, problem->conditions_end, true, false};
    case CLAIM_SEAMLESS:
    case CLAIM_EMPTY: return (Trial){test_empty, problem->premises_end, true, false};
    default: return (Trial){test_conditions, problem->conditions_end, true, zeros};
    }
}

/* A seam's far side counts too, so the box is never shrunk to its safe part. */
static Grade grade_seams(Prover *prover, const Box *box, const Trial *emptiness) {
    if (run_trial(prover, emptiness) == PROVED) {
        return PROVED;
    }
    load_box(prover, box, exactly(1));
    return test_seams(prover);
}

static bool examine_gap(Prover *prover, Claim claim, Box *box) {
    const Problem *problem = prover->problem;
    const Trial trial = trial_for(problem, claim, box);
    if (prover->best.found) {
        return false;
    }
    if ((claim == CLAIM_SEAMLESS ? grade_seams(prover, box, &trial) : run_trial(prover, &trial)) ==
        PROVED) {
        return true;
    }
    store_box(prover, box);
    box->promise = find_safe_point(prover, box) ? 0 : INFINITY;
    if (box->split < 0 || box->depth >= MAX_GAP_DEPTH ||
        box->depth >= GAP_DEPTH_BY_AXIS * problem->axis_count) {
        keep_counterexample(prover, prover->trial, 1);
    }
    return false;
}

bool examine(Prover *prover, Claim claim, Box *box) {
    load_box(prover, box, (Interval){claim == CLAIM_DEFINED ? 0 : 1, 1});
    if (claim == CLAIM_SEAMLESS || claim == CLAIM_SLOWED) {
        return examine_gap(prover, claim, box);
    }
    const Trial trial = trial_for(prover->problem, claim, box);
    Grade grade = run_trial(prover, &trial);
    if (grade == PROVED) {
        return true;
    }
    store_box(prover, box);
    box->promise = INFINITY;
    if (claim == CLAIM_CONDITION) {
        grade = follow_up_condition(prover, box, grade);
    } else if (claim == CLAIM_DEFINED) {
        find_undefined(prover);
        box->promise = find_safe_point(prover, box) ? 0 : INFINITY;
    } else if (find_safe_point(prover, box)) {
        keep_counterexample(prover, prover->trial, 1);
    } else {
        box->promise = -safety_at(prover, prover->trial, prover->problem->premises_end);
    }
    box->near_run = grade == NEARLY ? box->near_run + 1 : 0;
    box->split = box->near_run > MAX_NEAR_RUN && box->depth >= MIN_NEAR_DEPTH ? -1 : box->split;
    return grade == PROVED;
}
