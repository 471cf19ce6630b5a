#include "verify/interval/region.h"

Region *region_create(const Tape *tape, int variable_count) {
    Arena *arena = tape->context->arena;
    Region *region = NEW(arena, Region, 1);
    *region = (Region){.tape = tape,
                       .variable_count = variable_count,
                       .box = NEW(arena, Interval, variable_count + 1),
                       .forms = NEW(arena, Form, tape->count),
                       .facts = NEW(arena, Fact, tape->count),
                       .assumed_end = tape->count};
    region_reset(region, false);
    return region;
}

void region_reset(Region *region, bool assumes_defined) {
    /* Narrowing goes from a slot to its arguments, so it has touched none past the assumptions. */
    for (Slot slot = region->held; slot < region->assumed_end; slot++) {
        region->facts[slot] = (Fact){.bounds = ALL_REALS, .assumed = SIGN_ANY};
    }
    region->assumes_defined = assumes_defined;
    region->assumed_end = 0;
    region->failing = region->promoted = NO_SLOT;
}

void region_assume(Region *region, Slot slot, unsigned signs) {
    region->facts[slot].assumed &= signs;
    region->assumed_end = slot < region->assumed_end ? region->assumed_end : slot + 1;
}

void region_hold(Region *region, Slot end) {
    const Basis widest = {.count = MAX_SLOPES};
    for (Slot slot = 0; slot < end; slot++) {
        form_flat(&widest, range_at(region, slot), &region->forms[slot]);
    }
    region->held = end;
}

static unsigned signs_of(Interval range) {
    return (range.low < 0 ? SIGN_NEGATIVE : 0) | (holds(range, 0) ? SIGN_ZERO : 0) |
           (range.high > 0 ? SIGN_POSITIVE : 0);
}

unsigned region_branches(const Region *region, const Step *step) {
    const Fact *fact = &region->facts[step->test];
    const unsigned signs = signs_of(range_at(region, step->test)) & fact->assumed;
    const unsigned mirrored =
        (signs & SIGN_ZERO) | (signs & SIGN_NEGATIVE) << 2 | (signs & SIGN_POSITIVE) >> 2;
    return signs == 0 ? SIGN_ANY : step->flipped ? mirrored : signs;
}

bool region_switches(const Region *region, const Step *step) {
    const unsigned signs = region_branches(region, step);
    switch (step->op) {
    case OP_SIGN: return signs & (signs - 1);
    case OP_SELECT: return (signs & SIGN_POSITIVE) && signs != SIGN_POSITIVE;
    default: return (signs & SIGN_POSITIVE) && (signs & SIGN_NEGATIVE);
    }
}

static Definedness worse(Definedness a, Definedness b) {
    return a > b ? a : b;
}

static void choose(const Region *region, bool may_be_a, const Form *a, bool may_be_b, const Form *b,
                   Form *out) {
    if (may_be_a && may_be_b) {
        form_either(&region->basis, a, b, out);
    } else {
        form_copy(&region->basis, may_be_a ? a : b, out);
    }
}

/* Only the branch that is taken need be defined. */
static Definedness evaluate_selection(const Region *region, const Step *step, Form *out) {
    const unsigned signs = region_branches(region, step);
    const bool first = signs & SIGN_POSITIVE, second = signs != SIGN_POSITIVE;
    choose(region, first, &region->forms[step->args[1]], second, &region->forms[step->args[2]],
           out);
    const Definedness one = definedness_at(region, step->args[first ? 1 : 2]);
    const Definedness other = definedness_at(region, step->args[second ? 2 : 1]);
    return worse(definedness_at(region, step->args[0]), one == other ? one : DOUBTFUL);
}

static void evaluate_kink(const Region *region, const Step *step, Form *out) {
    const Form *a = &region->forms[step->args[0]], *b = &region->forms[step->args[1]];
    const unsigned signs = region_branches(region, step);
    const bool above = signs & SIGN_POSITIVE, below = (signs & SIGN_NEGATIVE) || !above;
    if (step->op == OP_SIGN) {
        form_flat(&region->basis,
                  (Interval){signs & SIGN_NEGATIVE ? -1 : signs == SIGN_POSITIVE,
                             above ? 1 : -(signs == SIGN_NEGATIVE)},
                  out);
        return;
    }
    if (step->op == OP_ABS) {
        form_apply(&region->basis, OP_NEG, a, b, out);
        choose(region, above, a, below, out, out);
    } else if (step->op == OP_MAX) {
        choose(region, above, a, below, b, out);
    } else {
        choose(region, above, b, below, a, out);
    }
    const Interval both = meet(out->range, enclose(step->op, a->range, b->range).range);
    out->range = is_empty(both) ? out->range : both;
}

static void evaluate_variable(const Region *region, int variable, Form *out) {
    const Basis *basis = &region->basis;
    form_flat(basis, region->box[variable], out);
    for (int k = 0; k < basis->count; k++) {
        if (basis->variables[k] == variable) {
            out->centre = exactly(basis->point[k]);
            out->slopes[k] = exactly(1);
        }
    }
}

static Definedness evaluate_step(const Region *region, const Step *step, Form *out) {
    const Slot a = step->args[0], b = step->args[1];
    switch (step->op) {
    case OP_CONSTANT: form_flat(&region->basis, step->value, out); return DEFINED;
    case OP_VARIABLE: evaluate_variable(region, step->variable, out); return DEFINED;
    case OP_SELECT: return evaluate_selection(region, step, out);
    default: break;
    }
    Definedness inherited = worse(definedness_at(region, a), definedness_at(region, b));
    if (step->test != NO_SLOT) {
        evaluate_kink(region, step, out);
        return inherited;
    }
    if (step->op == OP_RATIO && holds(range_at(region, b), 0)) {
        /* Where b is 0 the result is 0, whatever a is. */
        inherited = worse(definedness_at(region, b), inherited == DEFINED ? DEFINED : DOUBTFUL);
    }
    const Definedness own =
        form_apply(&region->basis, step->op, &region->forms[a], &region->forms[b], out);
    if (!is_bounded(out->range) && (step->op == OP_MUL || step->op == OP_RATIO)) {
        const Interval both = meet(out->range, cone_slope(region, step));
        form_flat(&region->basis, is_empty(both) ? out->range : both, out);
    }
    return worse(inherited, own);
}

static bool apply_facts(const Region *region, Fact *fact, Form *form) {
    if (fact->assumed != SIGN_ANY && (region->assumes_defined || fact->definedness == DEFINED)) {
        const Interval allowed = {fact->assumed & SIGN_NEGATIVE ? -INFINITY : 0,
                                  fact->assumed & SIGN_POSITIVE ? INFINITY : 0};
        if (!(signs_of(form->range) & fact->assumed) || fact->definedness == UNDEFINED) {
            return false;
        }
        if (form->range.low < allowed.low || form->range.high > allowed.high) {
            fact->bounds = meet(fact->bounds, allowed);
            fact->narrowed = true;
        }
    }
    if (fact->narrowed) {
        form->range = meet(form->range, fact->bounds);
    }
    return !is_empty(form->range);
}

bool region_continue(Region *region, Slot start, Slot end) {
    for (Slot slot = start; slot < end; slot++) {
        Form *form = &region->forms[slot];
        Fact *fact = &region->facts[slot];
        const Definedness definedness = evaluate_step(region, &region->tape->steps[slot], form);
        fact->definedness = slot == region->failing ? UNDEFINED : definedness;
        if (slot < region->assumed_end && !apply_facts(region, fact, form)) {
            return false;
        }
        if (slot == region->promoted) {
            form_flat(&region->basis, form->range, form);
            form->centre = exactly(0);
            form->slopes[region->basis.count - 1] = exactly(1);
        }
    }
    return true;
}

bool region_bound(Region *region, Slot end) {
    region->basis.count = 0;
    region->promoted = NO_SLOT;
    return region_continue(region, region->held, end);
}

static void choose_basis(Region *region, const double *point) {
    Basis *basis = &region->basis;
    basis->count = 0;
    region->promoted = NO_SLOT;
    for (int i = 0; i < region->variable_count && basis->count < MAX_SLOPES - 1; i++) {
        const Interval side = region->box[i];
        if (side.low < side.high && (region->tape->uses & variable_bit(i))) {
            const int k = basis->count++;
            basis->variables[k] = i;
            basis->point[k] = point ? clamped(point[i], side) : simple_middle(side);
            basis->offsets[k] = minus(side, exactly(basis->point[k]));
        }
    }
}

bool region_expand(Region *region, Slot end, const double *point) {
    choose_basis(region, point);
    return region_continue(region, region->held, end);
}

bool region_expand_by(Region *region, Slot end, Slot factor) {
    Basis *basis = &region->basis;
    choose_basis(region, NULL);
    const int k = basis->count++;
    basis->variables[k] = region->variable_count;
    basis->point[k] = 0;
    basis->offsets[k] = region->box[region->variable_count] = range_at(region, factor);
    region->promoted = factor;
    return region_continue(region, region->held, end);
}
