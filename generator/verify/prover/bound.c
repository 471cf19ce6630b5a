/* Bounds a quantity below over the region.
 *
 * The region's edge cuts through the box, and claims are tightest there. For walls P_k >= 0 and any
 * multipliers m_k >= 0, F >= F - sum m_k P_k in the region, and the right side can be bounded over
 * the whole box. A linear program picks the multipliers. */
#include "verify/prover/prover.h"

enum { MAX_WALLS = 16, ROUND_BITS = 20 };
static const double ROUNDING = 1e-13;

/* sign (form - level) >= 0 in the region. */
typedef struct {
    const Form *form;
    double sign, level;
    double scale; /* what its plane was divided by */
} Wall;

/* Adds the least plane above the wall's quantity. The enclosure's upper edge is convex along each
 * axis, so that is its chord. */
static bool add_plane(const Basis *basis, Wall *wall, Maximin *program) {
    double *plane = program->planes[program->plane_count];
    const Interval centre = wall->form->centre;
    plane[0] = wall->sign * ((wall->sign > 0 ? centre.high : centre.low) - wall->level);
    wall->scale = 0;
    for (int k = 0; k < basis->count; k++) {
        const Interval given = wall->form->slopes[k];
        const Interval slope = wall->sign > 0 ? given : opposite(given);
        const double left = slope.low * basis->offsets[k].low;
        const double right = slope.high * basis->offsets[k].high;
        plane[0] += 0.5 * (left + right);
        plane[1 + k] = 0.5 * (right - left);
        wall->scale += fabs(plane[1 + k]);
    }
    wall->scale = greater(wall->scale, fabs(plane[0]) / 4);
    if (!(wall->scale > TINY && wall->scale < INFINITY) || !isfinite(plane[0])) {
        return false;
    }
    for (int k = 0; k <= basis->count; k++) {
        plane[k] /= wall->scale;
    }
    program->plane_count++;
    return true;
}

/* An assumption is a wall only if it cut something off. */
static void add_walls(Prover *prover, Wall *walls) {
    const Region *region = prover->region;
    Maximin *program = prover->places;
    for (int i = prover->assumption_count - 1; i >= 0; i--) {
        const Assumption *assumption = &prover->assumptions[i];
        const Form *form = &region->forms[assumption->slot];
        for (int side = 0; side < 2 && region->facts[assumption->slot].narrowed; side++) {
            if (program->plane_count < MAX_WALLS &&
                !(assumption->signs & (side ? SIGN_POSITIVE : SIGN_NEGATIVE))) {
                Wall *wall = &walls[program->plane_count];
                *wall = (Wall){form, side ? -1 : 1, side ? form->range.high : form->range.low, 0};
                add_plane(&region->basis, wall, program);
            }
        }
    }
}

/* A multiplier that makes terms cancel exactly is usually a simple number. */
static double simplified(double value) {
    const double leeway = ldexp(value, -ROUND_BITS);
    return simplest((Interval){value - leeway, value + leeway});
}

/* A lower bound of `weight` F - sum m_k P_k. */
static double lagrangian(const Prover *prover, const Wall *walls, double weight, bool simplify) {
    const Basis *basis = &prover->region->basis;
    const Maximin *program = prover->places;
    const double unit = weight > 0 ? walls[0].scale / program->multipliers[0] : 1;
    Form sum, level;
    form_flat(basis, exactly(0), &sum);
    form_add_scaled(basis, &sum, weight, walls[0].form, &sum);
    for (int i = 1; i < program->plane_count; i++) {
        const double raw = unit * program->multipliers[i] / walls[i].scale;
        if (raw > 0 && raw < 1e300) {
            const double factor = walls[i].sign * (simplify ? simplified(raw) : raw);
            form_flat(basis, exactly(walls[i].level), &level);
            form_add_scaled(basis, &sum, -factor, walls[i].form, &sum);
            form_add_scaled(basis, &sum, factor, &level, &sum);
        }
    }
    return form_span(basis, &sum).low;
}

static double bound_by_walls(const Prover *prover, const Wall *walls) {
    if (prover->places->multipliers[0] < 1e-9) {
        return lagrangian(prover, walls, 0, false) > 0 ? INFINITY : -INFINITY;
    }
    const double bound = lagrangian(prover, walls, 1, true);
    return bound > 0 ? bound : greater(bound, lagrangian(prover, walls, 1, false));
}

static void note_failure(Prover *prover, const Form *quantity) {
    const Region *region = prover->region;
    for (int i = 0; i < region->variable_count; i++) {
        prover->suspect[i] = prover->anchor[i] = middle(region->box[i]);
    }
    for (int k = 0; k < region->basis.count; k++) {
        const int i = region->basis.variables[k];
        const Interval side = region->box[i];
        const double slope = middle(quantity->slopes[k]);
        bool matters = false;
        for (int plane = 0; plane < prover->places->plane_count; plane++) {
            matters |= prover->places->planes[plane][1 + k] != 0;
        }
        if (matters) {
            prover->suspect[i] =
                clamped(middle(side) + prover->places->y[k] * width(side) / 2, side);
        }
        prover->anchor[i] = holds(side, 0) ? 0 : slope > 0 ? side.low : side.high;
    }
    blame_form(prover, quantity, 1);
    for (int i = 0; i < prover->assumption_count; i++) {
        if (region->facts[prover->assumptions[i].slot].narrowed) {
            blame_slot(prover, prover->assumptions[i].slot, 0.5);
        }
    }
}

Grade bound_below(Prover *prover, const Form *quantity, bool strict, double size) {
    const Basis *basis = &prover->region->basis;
    const double needed = strict ? DBL_TRUE_MIN : 0;
    double bound = quantity->range.low;
    if (bound < needed) {
        bound = greater(bound, form_span(basis, quantity).low);
    }
    if (bound >= needed) {
        return PROVED;
    }
    Maximin *program = prover->places;
    program->plane_count = 0;
    program->unknown_count = basis->count;
    Wall walls[MAX_WALLS] = {{.form = quantity, .sign = -1}};
    Form absurd;
    const bool usable = add_plane(basis, &walls[0], program);
    if (!usable) {
        /* The walls may still show that there are no points. */
        form_flat(basis, (Interval){-1, -1}, &absurd);
        walls[0].form = &absurd;
        add_plane(basis, &walls[0], program);
    }
    add_walls(prover, walls);
    if (maximin_solve(program) < 1e-9) {
        const double sharper = bound_by_walls(prover, walls);
        bound = usable ? greater(bound, sharper) : sharper >= 0 ? INFINITY : bound;
    }
    if (bound >= needed) {
        return PROVED;
    }
    note_failure(prover, quantity);
    return bound >= -ROUNDING * size && size < INFINITY ? NEARLY : FAILED;
}

/* -1 >= 0 can hold only where there are no points. */
Grade test_empty(Prover *prover) {
    Form absurd;
    form_flat(&prover->region->basis, exactly(-1), &absurd);
    return bound_below(prover, &absurd, false, 0);
}
