/* ---- The way back from outside the safe set, which is the same for every method ----
 *
 * Each row gets one inequality. Those of constraints that hold come first; the others are met as
 * nearly as those allow. All is measured in periods and in a row's reach, which is how much the
 * inputs can add to its rate, so no choice of units matters. */

/* The share of its distance from zero that a row may lose, or must regain, in one period. */
static const real RECOVERY_SHARE = 0.1;
/* The share of its reach that a row must add to that, so as to cross zero and not creep up to it.
 */
static const real RECOVERY_PUSH = 0.04;

typedef struct {
    real margin, least_stage; /* the first stage, and the least before h */
    real lift;                /* the slowest rate that lifted it; 0 if none did */
    int faces_another;        /* another constraint bounds the same thing from the other side */
} row_standing;

/* How fast to cover a distance: a lifted row goes no faster than half its reach can stop. */
static real closing_speed(real distance, real reach, real lift) {
    const real speed = RECOVERY_SHARE / CCBF_PERIOD * distance;
    return lift > 0.0 && distance > 0.0 ? lesser(speed, sqrt(lift * reach) * sqrt(distance))
                                        : speed;
}

static void pose_return(demand_list *list, const real nominal[NU], real h, const real rate[1 + NU],
                        const row_standing *standing) {
    const real reach = reach_of(list->limits, rate), lift = standing->lift;
    /* The lower stages follow h with a lag, so they get there sooner if it aims beyond zero. */
    const real aim =
        lift > 0.0 ? clamp(-3.0 * standing->least_stage, 0.0, 0.25 * reach / lift) : 0.0;
    const real speed = closing_speed(aim - h, reach, lift) + RECOVERY_PUSH * reach;
    /* Of rows that conflict, the one that is nearly back goes first. */
    const real nearby = reach * CCBF_PERIOD / RECOVERY_SHARE;
    const real pull = 4.0 + 12.0 * nearby / (nearby - lesser(standing->margin, 0.0));
    /* Arrive slowly enough for the filter to stop before the far side. */
    const real fastest = 1.25 * greater(speed, 0.0) + 0.25 * reach;
    const int slowing = lift > 0.0 && standing->faces_another && value_at(rate, nominal) > fastest;
    demand(list, rate, slowing ? -1.0 : 1.0, slowing ? fastest : -speed, pull);
}

static void pose_demand(const ccbf_controller *controller, const filter_settings *settings,
                        demand_list *list, const real nominal[NU], int index,
                        row_standing standing) {
    const ccbf_row *row = &controller->work.rows[index];
    if (row->h < 0.0 || standing.least_stage < 0.0) {
        pose_return(list, nominal, row->h, row->rate, &standing);
        return;
    }
    /* The push makes up for what sampling loses, but facing rows may have little room for it. */
    const real reach = reach_of(&settings->limits, row->rate);
    const real allowance = closing_speed(row->h, reach, standing.lift) -
                           (standing.faces_another ? 0.025 : 1.0) * RECOVERY_PUSH * reach;
    //@if consolidated
    demand(list, row->rate, 1.0, allowance, FIRM_PULL);
    //@else
    demand(list, row->rate, 1.0, lesser(allowance, allowance_of(controller, settings, row)),
           FIRM_PULL);
    //@end
    //@if settling
    demand(list, row->settle, 1.0, 0.0, FIRM_PULL);
    //@end
}

static void pose_all(const ccbf_controller *controller, const filter_settings *settings, real t,
                     const real state[NX], const real nominal[NU], demand_list *list) {
    row_standing standing;
    (void)pose_demand; /* every row may be soft */
    //@insert standings
}

//@if consolidated
/* Where every constraint holds but H is negative, it is H that has to return. */
static void raise_H(const ccbf_work *work, const input_limits *limits, real H, real u[NU]) {
    real condition[1 + NU] = {0};
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        for (int k = 0; k <= NU; k++) {
            condition[k] -= phi_of(row).h * row->rate[k];
        }
    }
    condition[0] -= closing_speed(-H, 0.0, 0.0) + RECOVERY_PUSH * reach_of(limits, condition);
    (void)solve_one(limits, u, condition, u);
}

//@end
//@if soft
/* Serves the soft rows with what freedom is left. Returns whether they are met. */
static int serve_wishes(ccbf_controller *controller, const filter_settings *settings,
                        const demand_list *list, real u[NU]) {
    ccbf_work *const work = &controller->work;
    const int hard_count = list->count;
    real served[NU];
    for (int i = 0; i < hard_count; i++) {
        const int slot = i < list->firm_count ? i : DEMAND_SLOTS - hard_count + i;
        add_to_qp(work->inequalities[i], demand_at(list, slot),
                  greater(-value_at(demand_at(list, slot), u), 0.0));
    }
    const int count = add_wishes(controller, settings, hard_count);
    const qp_result result =
        solve_many(&settings->limits, u, work->inequalities, hard_count, count, served);
    if (result.hard_met) {
        qp_copy(u, served);
    }
    return qp_all_hold(work->inequalities, hard_count, count, u);
}

//@end
//@if narrowed
/* Moves an input that was found within the bounds alone to within all of the limits. */
static void come_within_limits(const input_limits *limits, const demand_list *list, real u[NU]) {
    //@if joint_limits
    /* Each demand keeps what u gave it, as nearly as it can, and the firm ones come first. */
    real(*const rows)[1 + NU] = &limits->rows[limits->count];
    real wanted[NU];
    qp_copy(wanted, u);
    for (int i = 0; i < list->count; i++) {
        const real *const terms = demand_at(list, slot_of(list, i));
        for (int k = 0; k <= NU; k++) {
            rows[i][k] = terms[k];
        }
        rows[i][0] -= lesser(value_at(terms, u), 0.0);
    }
    (void)solve_many(limits, wanted, rows, list->firm_count, list->count, u);
    //@else
    (void)list;
    make_usable(limits, u);
    //@end
}

//@end
/* Replaces the method's input. */
static CCBF_SELDOM void recover(ccbf_controller *controller, const filter_settings *settings,
                                real t, const real x[NX], const real nominal[NU],
                                const row_summary *summary, filter_decision *decision) {
    //@if narrowed
    filter_settings loose = *settings;
    const filter_settings *const planning = &loose;
    loose.limits = settings->bounds;
    //@else
    const filter_settings *const planning = settings;
    //@end
    demand_list list = {&controller->work, &planning->limits, 0, 0};
    for (int j = 0; j < NU; j++) {
        decision->u[j] = nominal[j];
    }
    //@if consolidated
    if (summary->hard_stage >= 0.0) {
        raise_H(&controller->work, &planning->limits, decision->H, decision->u);
    }
    //@else
    (void)summary;
    //@end
    pose_all(controller, planning, t, x, nominal, &list);
    meet_demands(&list, decision->u);
    //@if narrowed
    come_within_limits(&settings->limits, &list, decision->u);
    //@end
    //@if soft
    decision->soft_met = (unsigned char)serve_wishes(controller, settings, &list, decision->u);
    //@end
    //@if flow
    for (int j = 0; j < NU; j++) {
        decision->u[j] = just_inside(&settings->limits, j, decision->u[j]);
        decision->flow_offset[j] = 0.0;
    }
    //@end
}
