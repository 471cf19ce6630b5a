/* Looks for one input that satisfies a group of conditions all over the region. Each failure names
 * a point, and the next proposal must serve that point too. */
#include "verify/prover/prover.h"

enum { MAX_PROPOSALS = 3 };

static Interval gain_of(const Prover *prover, const Condition *condition, int input) {
    return range_at(prover->region, condition->rates[1 + input]);
}

static Interval bounds_of(const Prover *prover, int input) {
    return (Interval){middle(range_at(prover->region, prover->problem->lows[input])),
                      middle(range_at(prover->region, prover->problem->highs[input]))};
}

static double estimate(const Prover *prover, Slot slot) {
    return form_estimate(&prover->region->basis, &prover->region->forms[slot], prover->suspect);
}

/* The condition at the suspect point, in units of how much it changes over the region. */
static void set_plane(const Prover *prover, const Condition *condition, double *plane) {
    const Region *region = prover->region;
    const int count = prover->problem->model->input_count;
    plane[0] = estimate(prover, condition->rates[0]) + estimate(prover, condition->allowance);
    double scale = width(range_at(region, condition->rates[0])) +
                   width(range_at(region, condition->allowance)) + 1e-6 * fabs(plane[0]) + TINY;
    for (int j = 0; j < count; j++) {
        const Interval bounds = bounds_of(prover, j);
        const double gain = estimate(prover, condition->rates[1 + j]);
        plane[0] += gain * (bounds.low + bounds.high) / 2;
        plane[1 + j] = gain * width(bounds) / 2;
        scale +=
            width(gain_of(prover, condition, j)) * magnitude(bounds) + 1e-6 * fabs(plane[1 + j]);
    }
    for (int k = 0; k <= count; k++) {
        plane[k] = isfinite(plane[k] / scale) ? plane[k] / scale : 0;
    }
}

/* Each input at the end that every condition prefers; where they disagree, nearest to zero. */
static void propose_plain(const Prover *prover, const Condition *const *group, int count,
                          double *y) {
    for (int j = 0; j < prover->problem->model->input_count; j++) {
        Interval gains = exactly(0);
        for (int i = 0; i < count; i++) {
            gains = hull(gains, gain_of(prover, group[i], j));
        }
        const Interval bounds = bounds_of(prover, j);
        const double rest = width(bounds) > 0 ? -(bounds.low + bounds.high) / width(bounds) : 0;
        y[j] = straddles_zero(gains) ? rest : gains.high > 0 ? 1 : -1;
    }
}

/* For one condition: the input that is best at the middle, held back where its gain may turn. */
static void propose_leaning(const Prover *prover, const Condition *condition, double *y) {
    const Problem *problem = prover->problem;
    const double smoothing =
        is_adaptive(problem) ? middle(range_at(prover->region, problem->smoothing)) : 0;
    for (int j = 0; j < problem->model->input_count; j++) {
        const Interval gain = gain_of(prover, condition, j);
        const double radius = width(bounds_of(prover, j)) / 2;
        const double spread = straddles_zero(gain) ? width(gain) / 2 : middle(gain);
        const double lean = radius * middle(gain) / hypot(radius * spread, smoothing);
        y[j] = isfinite(lean) ? lean : 0;
    }
}

static void blame_condition(Prover *prover, const Condition *condition) {
    blame_slot(prover, condition->allowance, 0);
    for (int i = 0; i < condition->term_count; i++) {
        const Term *term = &condition->terms[i];
        const double weight =
            term->factor == ONE ? 0 : lesser(1, range_at(prover->region, term->phi).high);
        blame_slot(prover, term->factor, 0);
        for (int k = 0; k <= prover->problem->model->input_count; k++) {
            const bool turns = k > 0 && straddles_zero(range_at(prover->region, term->rates[k]));
            blame_slot(prover, term->rates[k], weight * (k == 0 || turns ? 0.5 : 0.1));
        }
    }
    for (int j = 0; j < prover->problem->model->input_count; j++) {
        blame_slot(prover, prover->problem->lows[j], 0);
        blame_slot(prover, prover->problem->highs[j], 0);
    }
    blame_slot(prover, prover->problem->smoothing, 0);
    blame_slot(prover, prover->problem->margin, 0);
}

/* `guessed` has a bit for each condition whose plane is still that of the middle of the box, which
 * may not be safe. Its first failure replaces that plane. NULL leaves the planes alone. */
static Grade try_input(Prover *prover, const Condition *const *group, int count, const double *y,
                       uint64_t *guessed) {
    Maximin *program = prover->inputs_program;
    Grade worst = PROVED;
    choose_inputs(prover, y);
    for (int i = 0; i < count && (guessed || worst != FAILED); i++) {
        const Grade grade = holds_for_inputs(prover, group[i]);
        if (grade == PROVED) {
            continue;
        }
        worst = grade < worst ? grade : worst;
        blame_condition(prover, group[i]);
        if (guessed && i < MAX_GUIDES && (*guessed >> i & 1)) {
            set_plane(prover, group[i], program->planes[i]);
            *guessed &= ~(UINT64_C(1) << i);
        } else if (guessed && program->plane_count < MAX_PLANES) {
            set_plane(prover, group[i], program->planes[program->plane_count++]);
        }
    }
    return worst;
}

static bool is_on_edge(const Prover *prover, const Condition *const *group, int count) {
    bool on_edge = false;
    for (int i = 0; i < count; i++) {
        on_edge |= reaches_zero(range_at(prover->region, group[i]->allowance));
    }
    return on_edge;
}

static bool gain_turns(const Prover *prover, const Condition *condition) {
    bool turns = false;
    for (int j = 0; j < prover->problem->model->input_count; j++) {
        turns |= straddles_zero(gain_of(prover, condition, j));
    }
    return turns;
}

Grade find_witness(Prover *prover, const Condition *const *group, int count) {
    Maximin *program = prover->inputs_program;
    double y[MAX_INPUTS] = {0};
    Grade best = FAILED;
    /* With one condition whose gains keep their signs, leaning is the best there is. */
    const bool obvious = count == 1 && !gain_turns(prover, group[0]);
    if (!obvious && is_on_edge(prover, group, count)) {
        propose_plain(prover, group, count, y);
        best = try_input(prover, group, count, y, NULL);
    }
    if (best == PROVED) {
        return best;
    }
    program->unknown_count = prover->problem->model->input_count;
    program->plane_count = count < MAX_GUIDES ? count : MAX_GUIDES;
    for (int i = 0; i < prover->region->variable_count; i++) {
        prover->suspect[i] = middle(prover->region->box[i]);
    }
    for (int i = 0; i < program->plane_count; i++) {
        set_plane(prover, group[i], program->planes[i]);
    }
    uint64_t guessed = ~UINT64_C(0);
    for (int round = 0; round < (obvious ? 1 : MAX_PROPOSALS) && best != PROVED; round++) {
        if (round == 0 && count == 1) {
            propose_leaning(prover, group[0], program->y);
        } else if (maximin_solve(program) < 0 && round > 0) {
            break;
        }
        const Grade grade = try_input(prover, group, count, program->y, &guessed);
        best = grade > best ? grade : best;
    }
    return best;
}
