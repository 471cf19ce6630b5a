/* The claim that everything has a value, in the real type too. Only a constraint that has a value,
 * and a negative one, excuses a point. */
#include "verify/prover/prover.h"

enum { MAX_BISECTIONS = 1200, CLEAR_BITS = 40 };

/* The operation under `slot` that is the cause of its doubt or its want of a value. */
static Slot find_culprit(const Region *region, Slot slot) {
    for (;;) {
        const Step *step = &region->tape->steps[slot];
        const unsigned signs = step->op == OP_SELECT ? region_branches(region, step) : SIGN_ANY;
        const bool taken[] = {true, signs & SIGN_POSITIVE, signs != SIGN_POSITIVE};
        Slot next = NO_SLOT;
        for (int k = op_arity(step->op) - 1; k >= 0; k--) {
            if (taken[k] && definedness_at(region, step->args[k]) >= definedness_at(region, slot)) {
                next = step->args[k];
            }
        }
        if (next == NO_SLOT) {
            return slot;
        }
        slot = next;
    }
}

/* The argument that decides whether an operation has a value. */
static Slot critical_argument(const Step *step) {
    return step->args[step->op == OP_DIV];
}

static int first_doubtful_need(const Prover *prover, int from) {
    const Problem *problem = prover->problem;
    while (from < problem->need_count &&
           definedness_at(prover->region, problem->needs[from].slot) == DEFINED) {
        from++;
    }
    return from;
}

/* The sign of a root's argument, say, may follow from the walls when its range does not show it.
 * What is proved becomes a bound on the slot. */
static bool prove_sign(Prover *prover, const Step *step) {
    Region *region = prover->region;
    const Slot argument = critical_argument(step);
    const bool strict = step->op != OP_SQRT;
    if (step->op != OP_SQRT && step->op != OP_LOG && step->op != OP_DIV) {
        return false;
    }
    const Interval range = range_at(region, argument);
    /* A divisor must be clear of 0, or the quotient would have no bound. */
    const double least = strict ? greater(ldexp(range.high, -CLEAR_BITS), DBL_MIN) : 0;
    if (definedness_at(region, argument) != DEFINED || range.low >= least || least == INFINITY) {
        return false;
    }
    Form excess;
    form_flat(&region->basis, exactly(-least), &excess);
    form_add_scaled(&region->basis, &excess, 1, &region->forms[argument], &excess);
    if (bound_below(prover, &excess, false, 0) != PROVED) {
        return false;
    }
    region_assume(region, argument, SIGN_ANY);
    Fact *fact = &region->facts[argument];
    fact->bounds = meet(fact->bounds, (Interval){least, INFINITY});
    fact->narrowed = true;
    return true;
}

/* What is left is that the region has no point. Only what the culprit depends on is worth cutting,
 * and the walls. */
static Grade blame_culprit(Prover *prover, int need, Slot culprit) {
    const Step *step = &prover->problem->tape->steps[culprit];
    blame_slot(prover, prover->problem->needs[need].slot, 0);
    prover->uses = step->uses;
    blame_slot(prover, critical_argument(step), 2);
    return test_empty(prover);
}

Grade test_defined(Prover *prover) {
    const Problem *problem = prover->problem;
    Region *region = prover->region;
    for (int need = first_doubtful_need(prover, 0); need < problem->need_count;
         need = first_doubtful_need(prover, need)) {
        const Slot culprit = find_culprit(region, problem->needs[need].slot);
        const Step *step = &problem->tape->steps[culprit];
        if (!prove_sign(prover, step)) {
            return blame_culprit(prover, need, culprit);
        }
        if (!region_continue(region, critical_argument(step), problem->tape->count)) {
            return PROVED;
        }
    }
    int need;
    const Slot culprit = find_overflow(prover, region, false, &need);
    return culprit == NO_SLOT ? PROVED : blame_culprit(prover, need, culprit);
}

/* Whether `prover->spot` surely has an undefined need, and no constraint to excuse it. */
static bool record_if_undefined(Prover *prover, const double *point) {
    const Problem *problem = prover->problem;
    const Region *spot = prover->spot;
    for (int i = 0; i < problem->premise_count; i++) {
        const Slot slot = problem->premises[i].slot;
        if (definedness_at(spot, slot) != UNDEFINED && range_at(spot, slot).low < 0) {
            return false;
        }
    }
    for (int i = 0; i < problem->need_count; i++) {
        if (definedness_at(spot, problem->needs[i].slot) == UNDEFINED) {
            keep_counterexample(prover, point, 1);
            prover->best.need = i;
            prover->best.culprit = find_culprit(spot, problem->needs[i].slot);
            prover->best.approximate = spot->failing != NO_SLOT;
            prover->best.overflows = false;
            return true;
        }
    }
    int need;
    const Slot culprit = find_overflow(prover, spot, true, &need);
    if (culprit != NO_SLOT) {
        keep_counterexample(prover, point, 1);
        prover->best.need = need;
        prover->best.culprit = culprit;
        prover->best.approximate = false;
        prover->best.overflows = true;
    }
    return culprit != NO_SLOT;
}

bool check_undefined(Prover *prover, const double *point) {
    evaluate_at(prover, point, prover->problem->tape->count);
    return record_if_undefined(prover, point);
}

/* A slot whose zero is a zero of `slot`, and which may change sign there. */
static Slot vanishing_factor(const Region *region, Slot slot) {
    for (;;) {
        const Step *step = &region->tape->steps[slot];
        const bool passes = step->op == OP_NEG || step->op == OP_ABS || step->op == OP_DIV ||
                            step->op == OP_MUL ||
                            (step->op == OP_POW && range_at(region, step->args[1]).low > 0);
        if (!passes) {
            return slot;
        }
        slot = step->args[step->op == OP_MUL && !holds(range_at(region, step->args[0]), 0)];
    }
}

/* The sign, or 0 if it is not known, of a quantity that is 0 at the poles of `culprit`. */
static int side_of_pole(Prover *prover, const double *point, const Step *culprit, Slot factor) {
    evaluate_at(prover, point, factor + 1);
    const Interval range = range_at(prover->spot, factor);
    const Interval value = culprit->op == OP_TAN ? enclose(OP_COS, range, exactly(0)).range : range;
    return definedness_at(prover->spot, factor) == DEFINED ? (value.low > 0) - (value.high < 0) : 0;
}

static bool is_continuous(Prover *prover, Slot slot) {
    const Region *spot = prover->spot;
    clear_blame(prover);
    prover->involved[slot] = true;
    spread_involvement(prover, slot + 1);
    for (Slot i = 0; i <= slot; i++) {
        const Step *step = &spot->tape->steps[i];
        const Interval a = range_at(spot, step->args[0]), b = range_at(spot, step->args[1]);
        const bool jumps =
            step->op == OP_SELECT || step->op == OP_SIGN ? region_switches(spot, step)
            : step->op == OP_RATIO                       ? holds(b, 0)
                                   : step->op == OP_ATAN2 && holds(a, 0) && b.low <= 0;
        if (prover->involved[i] && jumps) {
            return false;
        }
    }
    return definedness_at(spot, slot) == DEFINED;
}

/* A pole need not lie on a double. If a continuous factor has opposite signs at the ends of
 * `side`, it has a zero in between, at which the culprit has no value. */
static void close_in_on_pole(Prover *prover, Slot culprit, Slot factor, int axis, Interval side) {
    const Step *step = &prover->problem->tape->steps[culprit];
    double *point = prover->trial;
    point[axis] = side.low;
    const int first = side_of_pole(prover, point, step, factor);
    point[axis] = side.high;
    if (first == 0 || side_of_pole(prover, point, step, factor) != -first) {
        return;
    }
    for (int i = 0; i < MAX_BISECTIONS; i++) {
        int sign = 0;
        for (int attempt = 0; attempt < 2 && sign == 0; attempt++) {
            point[axis] = attempt ? side.low + 0.3 * width(side) : cut_point(side);
            sign = side_of_pole(prover, point, step, factor);
            if (sign == 0 && check_undefined(prover, point)) {
                return;
            }
        }
        if (sign == 0 || point[axis] <= side.low || point[axis] >= side.high) {
            break;
        }
        *(sign == first ? &side.low : &side.high) = point[axis];
    }
    point[axis] = middle(side);
    evaluate_at(prover, point, 0);
    prover->spot->box[axis] = side;
    prover->spot->failing = culprit;
    region_bound(prover->spot, prover->problem->tape->count);
    if (is_continuous(prover, factor)) {
        record_if_undefined(prover, point);
    }
}

static bool try_points(Prover *prover, const Form *argument) {
    const Region *region = prover->region;
    for (int kind = 0; kind < 4; kind++) {
        for (int i = 0; i < prover->problem->axis_count; i++) {
            prover->trial[i] =
                kind == 0 ? simplest(region->box[i]) : clamped(prover->suspect[i], region->box[i]);
        }
        for (int k = 0; k < region->basis.count && kind >= 2; k++) {
            const int i = region->basis.variables[k];
            const double slope = (kind == 2 ? 1 : -1) * middle(argument->slopes[k]);
            prover->trial[i] = slope > 0   ? region->box[i].low
                               : slope < 0 ? region->box[i].high
                                           : prover->trial[i];
        }
        if (check_undefined(prover, prover->trial)) {
            return true;
        }
    }
    return false;
}

void find_undefined(Prover *prover) {
    const Problem *problem = prover->problem;
    Region *region = prover->region;
    if (!enter_region(prover, problem->tape->count, false)) {
        return;
    }
    int need = first_doubtful_need(prover, 0);
    if (need == problem->need_count) {
        const Slot large = find_overflow(prover, region, false, &need);
        if (large != NO_SLOT) {
            const Step *step = &problem->tape->steps[large];
            try_points(prover,
                       &region->forms[op_arity(step->op) ? critical_argument(step) : large]);
        }
        return;
    }
    const Slot culprit = find_culprit(region, problem->needs[need].slot);
    const Step *step = &problem->tape->steps[culprit];
    const Slot argument = critical_argument(step);
    if (try_points(prover, &region->forms[argument])) {
        return;
    }
    const Slot factor = step->op == OP_TAN ? argument : vanishing_factor(region, argument);
    const bool has_pole = step->op == OP_DIV || step->op == OP_TAN || step->op == OP_LOG ||
                          (step->op == OP_POW && range_at(region, step->args[1]).high < 0);
    for (int axis = 0; axis < problem->axis_count && has_pole && !prover->best.found; axis++) {
        for (int i = 0; i < problem->axis_count; i++) {
            prover->trial[i] = simple_middle(prover->box[i]);
        }
        close_in_on_pole(prover, culprit, factor, axis, prover->box[axis]);
    }
    /* The tip of a cone has no other side, but narrowing can find it. */
    region_assume(region, argument, SIGN_ZERO);
    if (!prover->best.found && region_narrow(region)) {
        for (int i = 0; i < problem->axis_count; i++) {
            prover->trial[i] = simplest(region->box[i]);
        }
        check_undefined(prover, prover->trial);
    }
}
