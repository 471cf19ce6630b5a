/* Whether one allowed input satisfies all of the conditions. Those that share no input are decided
 * apart, and those that share just one need no proposal: it can be eliminated. */
#include "verify/prover/prover.h"

enum { MAX_ELIMINATED = 12 };

static uint64_t inputs_of(const Prover *prover, const Condition *condition) {
    uint64_t inputs = 0;
    for (int j = 0; j < prover->problem->model->input_count; j++) {
        inputs |= (uint64_t)!is_exactly(range_at(prover->region, condition->rates[1 + j]), 0) << j;
    }
    return inputs;
}

Interval rate_for_any_input(const Prover *prover, const Slot *rates) {
    const Problem *problem = prover->problem;
    const Region *region = prover->region;
    Interval value = range_at(region, rates[0]);
    for (int j = 0; j < problem->model->input_count; j++) {
        const Interval allowed =
            hull(range_at(region, problem->lows[j]), range_at(region, problem->highs[j]));
        value = plus(value, product_of(range_at(region, rates[1 + j]), allowed));
    }
    return value;
}

static bool holds_for_every_input(const Prover *prover, const Condition *condition) {
    const Interval rate = rate_for_any_input(prover, condition->rates);
    return plus(rate, range_at(prover->region, condition->allowance)).low >= 0;
}

/* One condition bounds the input below and the other above. Scaled so that the input drops out,
 * their sum says whether the two bounds leave room. */
static Grade leave_room_by_gains(Prover *prover, const Condition *const pair[2], int input) {
    const Region *region = prover->region;
    const Basis *basis = &region->basis;
    Form rate, allowances[2], gain, part;
    double size = 0;
    form_flat(basis, exactly(0), &rate);
    for (int i = 0; i < 2; i++) {
        form_flat(basis, exactly(0), &gain);
        form_add_scaled(basis, &gain, i ? 1 : -1, &region->forms[pair[1 - i]->rates[1 + input]],
                        &gain);
        form_multiply(basis, &gain, &region->forms[pair[i]->rates[0]], &part);
        form_multiply(basis, &gain, &region->forms[pair[i]->allowance], &allowances[i]);
        form_add_scaled(basis, &rate, 1, &part, &rate);
        size += fabs(middle(part.centre)) + fabs(middle(allowances[i].centre));
    }
    return bound_with_allowances(prover, &rate, allowances, 2, false, size);
}

/* Where the gains differ by a constant factor, so does much of the rest. With the default rates, a
 * position limit and the opposite speed limit leave room with equality. */
static Grade leave_room_by_factor(Prover *prover, const Condition *const pair[2], int input) {
    const double factor =
        cancelling_factor(prover, pair[0]->rates[1 + input], pair[1]->rates[1 + input]);
    for (unsigned kept = 0; kept < 4 && factor > 0; kept++) {
        Summand summands[4];
        int count = 0;
        for (int i = 0; i < 2; i++) {
            summands[count++] = (Summand){pair[i]->rates[0], i ? factor : 1};
            if ((kept >> i & 1) || range_at(prover->region, pair[i]->allowance).low < 0) {
                summands[count++] = (Summand){pair[i]->allowance, i ? factor : 1};
            }
        }
        Form sum;
        cancelled_sum(prover, summands, count, &sum);
        if (bound_below(prover, &sum, false, 0) == PROVED) {
            return PROVED;
        }
    }
    return FAILED;
}

static Grade leave_room(Prover *prover, const Condition *const pair[2], int input) {
    Grade grade = leave_room_by_gains(prover, pair, input);
    grade = grade == PROVED || leave_room_by_factor(prover, pair, input) == PROVED ? PROVED : grade;
    for (int i = 0; i < 2 && grade != PROVED; i++) {
        blame_slot(prover, pair[i]->rates[0], 0);
        blame_slot(prover, pair[i]->rates[1 + input], 0);
        blame_slot(prover, pair[i]->allowance, 0);
    }
    return grade;
}

/* Intervals on a line have a point in common if every two of them do. */
static Grade eliminate(Prover *prover, const Condition *const *group, int count, int input) {
    Grade worst = PROVED;
    for (int i = 0; i < count && worst != FAILED; i++) {
        const Grade alone = find_witness(prover, &group[i], 1);
        worst = alone < worst ? alone : worst;
        for (int k = 0; k < count && worst != FAILED; k++) {
            if (range_at(prover->region, group[i]->rates[1 + input]).high > 0 &&
                range_at(prover->region, group[k]->rates[1 + input]).low < 0) {
                const Grade both =
                    leave_room(prover, (const Condition *[]){group[i], group[k]}, input);
                worst = both < worst ? both : worst;
            }
        }
    }
    return worst;
}

/* The rows with the least allowance are those that bind. */
static void bring_nearest_first(const Prover *prover, const Condition **group, int count) {
    for (int i = 0; i < MAX_GUIDES && count > MAX_GUIDES; i++) {
        for (int k = i + 1; k < count; k++) {
            const Condition *other = group[k];
            if (range_at(prover->region, other->allowance).low <
                range_at(prover->region, group[i]->allowance).low) {
                group[k] = group[i];
                group[i] = other;
            }
        }
    }
}

static Grade test_group(Prover *prover, const Condition **group, int count, uint64_t inputs) {
    bring_nearest_first(prover, group, count);
    bool eliminable = count > 1 && count <= MAX_ELIMINATED && !(inputs & (inputs - 1));
    const int input = inputs ? __builtin_ctzll(inputs) : 0;
    for (int i = 0; i < count && eliminable; i++) {
        eliminable = !straddles_zero(range_at(prover->region, group[i]->rates[1 + input]));
    }
    return eliminable ? eliminate(prover, group, count, input) : find_witness(prover, group, count);
}

/* Brings to the front the conditions that are linked to the first by inputs, and counts them. */
static int gather_group(const Prover *prover, const Condition **list, int count, uint64_t *inputs) {
    int size = 1;
    *inputs = inputs_of(prover, list[0]);
    for (int i = 1; i < count; i++) {
        const Condition *condition = list[i];
        const uint64_t own = inputs_of(prover, condition);
        if (own & *inputs) {
            list[i] = list[size];
            list[size++] = condition;
            /* A new input may link some that were passed over. */
            i = own & ~*inputs ? size - 1 : i;
            *inputs |= own;
        }
    }
    return size;
}

int list_breakable(const Prover *prover, const Condition **list) {
    const Problem *problem = prover->problem;
    int count = 0;
    for (int i = is_consolidated(problem->model); i < problem->condition_count; i++) {
        const Condition *condition = &problem->conditions[i];
        const bool implied =
            condition->kind == CONDITION_FALL &&
            range_at(prover->region, condition->row->h).high <= problem->gentle_below;
        if (!implied && !holds_for_every_input(prover, condition)) {
            list[count++] = condition;
        }
    }
    return count;
}

/* The input that serves the barrier alone seldom takes a row through zero. */
Grade test_barrier(Prover *prover, const Condition *barrier) {
    const Condition **group = prover->pending;
    const int count = 1 + list_breakable(prover, group + 1);
    if (count == 1 && !is_adaptive(prover->problem) && holds_for_every_input(prover, barrier)) {
        return PROVED;
    }
    group[0] = barrier;
    Grade grade = find_witness(prover, group, 1);
    if (grade != PROVED) {
        return grade;
    }
    for (int i = 1; i < count && grade == PROVED; i++) {
        grade = holds_for_inputs(prover, group[i]);
    }
    return grade == PROVED ? PROVED : find_witness(prover, group, count);
}

Grade test_conditions(Prover *prover) {
    if (is_consolidated(prover->problem->model)) {
        return test_barrier(prover, prover->problem->conditions);
    }
    const int count = list_breakable(prover, prover->pending);
    Grade worst = PROVED;
    for (int first = 0; first < count && worst != FAILED;) {
        uint64_t inputs;
        const int size = gather_group(prover, prover->pending + first, count - first, &inputs);
        if (worst == PROVED) {
            /* Proposals that failed on the way to a proof are no reason to cut. */
            clear_blame(prover);
        }
        const Grade grade = test_group(prover, prover->pending + first, size, inputs);
        worst = grade < worst ? grade : worst;
        first += size;
    }
    return worst;
}
