/* ---- Values that can be used ---- */

static CCBF_INLINED int all_finite(const real values[], int count) {
    real poisoned = 0.0;
    CCBF_UNROLLED
    for (int i = 0; i < count; i++) {
        poisoned += poison(values[i]);
    }
    return poisoned == 0.0;
}

//@if joint_limits
static void keep_joint_limits(const input_limits *limits, real u[NU]);

//@end
/* Where u is not finite, the allowed input nearest to zero; zero if the bounds are not valid. */
static void make_usable(const input_limits *limits, real u[NU]) {
    for (int j = 0; j < NU; j++) {
        const real value = poison(u[j]) == 0.0 ? u[j] : 0.0;
        const real limited = clamp(value, limits->low[j], limits->high[j]);
        u[j] = limits->low[j] <= limits->high[j] && poison(limited) == 0.0 ? limited : 0.0;
    }
    //@if joint_limits
    keep_joint_limits(limits, u);
    //@end
}

//@if guard|sets
static CCBF_INLINED void copy_reals(real to[], const real from[], int count) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

//@end
