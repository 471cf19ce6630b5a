/* ---- Inequalities that may conflict, each with a limit on how hard it pulls ----
 *
 * This is coordinate ascent on their multipliers. It is less exact than an active-set method, but
 * takes a tenth of the code, and nothing is vouched for by it. */

enum { DEMAND_SLOTS = @{qp_rows}, DEMAND_SWEEPS = @{demand_sweeps} };

/* The pull of a demand that gives way to no other, in its own reaches. */
static const real FIRM_PULL = 1e4;

typedef struct {
    ccbf_work *work;
    const input_limits *limits;
    int firm_count,
        count; /* the firm ones fill the slots from the start, the others from the end */
} demand_list;

//@if many_rows|!adaptive
static real *demand_at(const demand_list *list, int slot) {
    return list->work->inequalities[slot];
}

static real *multiplier_at(const demand_list *list, int slot) {
    return &list->work->multipliers[slot];
}

//@else
/* The weights' law has finished with this scratch. */
static real *demand_at(const demand_list *list, int slot) {
    return list->work->rows[slot].factor;
}

static real *multiplier_at(const demand_list *list, int slot) {
    return &list->work->rows[slot].diagonal;
}

//@end
static int slot_of(const demand_list *list, int index) {
    return index < list->firm_count ? index : DEMAND_SLOTS - 1 - (index - list->firm_count);
}

/* How much the inputs can add to a rate, from the middle of their ranges. */
static real reach_of(const input_limits *limits, const real rate[1 + NU]) {
    real reach = 0.0;
    for (int j = 0; j < NU; j++) {
        reach += fabs(rate[1 + j]) * (0.5 * limits->high[j] - 0.5 * limits->low[j]);
    }
    return reach;
}

/* Adds side * rate + allowance >= 0, scaled so that a multiplier of 1 is its whole `pull`. A rate
 * that no input changes is left out. */
static void demand(demand_list *list, const real rate[1 + NU], real side, real allowance,
                   real pull) {
    const real unit = side * reach_of(list->limits, rate);
    real terms[1 + NU], stiffness = 0.0;
    for (int k = 0; k <= NU; k++) {
        terms[k] = rate[k] / unit;
    }
    terms[0] = clamp(terms[0] + allowance / fabs(unit), -1.0 / EPSILON, 1.0 / EPSILON);
    for (int j = 0; j < NU; j++) {
        stiffness += squared(terms[1 + j]) / list->limits->cost[j];
    }
    const real scale = pull / stiffness;
    if (poison(scale * terms[0]) == 0.0) {
        const int slot = pull < FIRM_PULL ? slot_of(list, list->count) : list->firm_count;
        list->firm_count += pull < FIRM_PULL ? 0 : 1;
        list->count++;
        for (int k = 0; k <= NU; k++) {
            demand_at(list, slot)[k] = scale * terms[k];
        }
        *multiplier_at(list, slot) = 0.0;
    }
}

/* Moves one multiplier, within 0 to 1, until its demand is just met. u is `unbounded`, clamped, so
 * the demand is linear between the points at which an input reaches a bound or leaves one. Returns
 * whether anything moved. */
static int adjust(const input_limits *limits, const real terms[1 + NU], real *multiplier,
                  real unbounded[NU], real u[NU]) {
    const real way = value_at(terms, u) < 0.0 ? 1.0 : -1.0;
    int moved = 0;
    for (int piece = 0; piece <= 2 * NU; piece++) {
        const real shortfall = -way * value_at(terms, u);
        real length = way > 0.0 ? 1.0 - *multiplier : *multiplier, slope = 0.0;
        if (!(length > 0.0 && shortfall > 8.0 * EPSILON * fabs(terms[0]))) {
            break;
        }
        for (int j = 0; j < NU; j++) {
            const real speed = way * terms[1 + j] / limits->cost[j];
            const real enters =
                ((speed > 0.0 ? limits->low[j] : limits->high[j]) - unbounded[j]) / speed;
            const real leaves =
                ((speed > 0.0 ? limits->high[j] : limits->low[j]) - unbounded[j]) / speed;
            const real next = enters > 0.0 ? enters : leaves;
            length = next > 0.0 && next < length ? next * (1.0 + 4.0 * EPSILON) : length;
            slope += enters <= 0.0 && leaves > 0.0 ? way * speed * terms[1 + j] : 0.0;
        }
        length = shortfall < length * slope ? shortfall / slope : length;
        *multiplier += way * length;
        for (int j = 0; j < NU; j++) {
            unbounded[j] += way * length * terms[1 + j] / limits->cost[j];
            u[j] = clamp(unbounded[j], limits->low[j], limits->high[j]);
        }
        moved = 1;
    }
    return moved;
}

/* Moves u, which is within its bounds, to meet the demands. The last sweeps are for the firm ones
 * alone. */
static void meet_demands(const demand_list *list, real u[NU]) {
    real unbounded[NU];
    int moved = 1;
    for (int j = 0; j < NU; j++) {
        unbounded[j] = u[j];
    }
    for (int sweep = 0; sweep < DEMAND_SWEEPS && moved; sweep++) {
        moved = 0;
        const int count = 2 * sweep < DEMAND_SWEEPS ? list->count : list->firm_count;
        for (int i = count - 1; i >= 0; i--) {
            const int slot = slot_of(list, i);
            moved |= adjust(list->limits, demand_at(list, slot), multiplier_at(list, slot),
                            unbounded, u);
        }
    }
    for (int j = 0; j < NU; j++) {
        u[j] = poison(u[j]) == 0.0 ? u[j] : clamp(0.0, list->limits->low[j], list->limits->high[j]);
    }
}
