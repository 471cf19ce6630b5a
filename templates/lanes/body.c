/* ---- Several states at once, where the processor has AVX2 ----
 *
 * This settles a state only if it is safe and one inequality, or none, decides its input. It then
 * gives what ccbf_step would, but for the rounding of sin, cos and tan. Every other state is left
 * to that. */
#if defined(__x86_64__) && defined(__linux__) && (defined(__clang__) || __GNUC__ >= 8)
//@include lanes/arithmetic.c

//@include lanes/circular.c

//@include lanes/rows.c

//@include lanes/solve.c

CCBF_LANEWISE void settle_group(const ccbf_python_batch *batch, const lane_settings *settings,
                                lane_condition *conditions, size_t first) {
    const ccbf_controller *controller = batch->controllers;
    const real t = batch->times ? gather(batch->times + first, 1) : spread((ccbf_real)batch->t);
    lane_problem problem = {conditions, 0, is_finite(t), {0}};
    real x[NX], nominal[NU], u[NU];
    CCBF_UNROLLED
    for (int i = 0; i < NX; i++) {
        x[i] = gather(batch->x + first * NX + i, NX);
        problem.finite &= is_finite(x[i]);
    }
    evaluate_expressions(controller, settings, t, x, &problem);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        const real wanted = gather(batch->u_nominal + first * NU + j, NU);
        problem.finite &= is_finite(wanted);
        nominal[j] = clamp(wanted, settings->limits.low[j], settings->limits.high[j]);
    }
    const truth settled = try_one_alone(settings, &problem, controller->work.binding, nominal, u);
    const truth statuses = (~settled | problem.outside) & CCBF_PYTHON_UNSETTLED;
    CCBF_UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        batch->statuses[first + (size_t)lane] = (int)statuses[lane];
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            batch->u[(first + (size_t)lane) * NU + (size_t)j] = (double)u[j][lane];
        }
    }
}

__attribute__((target("avx2"))) static size_t settle_groups(const ccbf_python_batch *batch,
                                                            lane_condition *conditions) {
    lane_settings settings;
    size_t first = 0;
    read_settings(batch->controllers, &settings);
    for (; first + LANES <= batch->count; first += LANES) {
        settle_group(batch, &settings, conditions, first);
    }
    return first;
}

/* Returns how many rows, from the first on, it has tried. */
static size_t settle_in_lanes(const ccbf_python_batch *batch, ccbf_controller *scratch) {
    if (batch->count < 2 * LANES || !__builtin_cpu_supports("avx2")) {
        return 0;
    }
    /* The lanes do not check the parameters and tables: one whole step does. */
    *scratch = *batch->controllers;
    advance_member(scratch, batch, 0);
    void *memory = malloc((@{all_rows} + 1) * sizeof(lane_condition));
    size_t tried = 0;
    if (memory && batch->statuses[0] != CCBF_BAD_VALUE) {
        void *aligned = (char *)memory + sizeof(real) - (size_t)memory % sizeof(real);
        tried = settle_groups(batch, (lane_condition *)aligned);
    }
    free(memory);
    return tried;
}
#else
static size_t settle_in_lanes(const ccbf_python_batch *batch, ccbf_controller *scratch) {
    (void)batch;
    (void)scratch;
    return 0;
}
#endif
