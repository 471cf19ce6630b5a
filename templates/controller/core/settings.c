/* ---- Settings ---- */

typedef struct {
    real low[NU], high[NU], cost[NU];
    //@if rates
    real largest_change[NU]; /* in one step */
    //@end
    //@if joint_limits
    real (*rows)[1 + NU]; /* `count` that must also hold, with room after them for a QP's own */
    int count;
    real inside[NU]; /* an input that meets them */
    //@end
} input_limits;

typedef struct {
    input_limits limits;
    //@if input_limits
    input_limits bounds; /* `min` and `max` alone, at this state */
    int limits_met;      /* some input meets all of the limits */
    //@end
    //@if rates
    real previous[NU]; /* the input from which the rates count */
    //@end
    //@if limited_policies
    input_limits widest; /* the bounds at any state */
    //@end
    //@if soft_limits
    int soft_limit_count;
    //@end
    real clearance;
    //@if consolidated
    real weight_min, weight_max, smoothing, margin;
    //@if adaptive|weights_vary
    real least_weight, largest_weight; /* strictly inside those bounds, in a float too */
    //@end
    //@if !own_weights
    ccbf_weight_goal goal;
    //@end
    //@end
    //@if adaptive
    real barrier_weight;   /* 1 / s */
    real viability_weight; /* kappa / s */
    real filter_share;     /* of the way that mu_f and nu_f go in one period */
                           //@end
                           //@if far_rows
    real far_exponent;
    //@end
    //@if flow
    real flow_barrier, flow_share[NU];
    //@end
    //@if guard
    real backup_margin;
    //@end
    //@if nominal_first
    real nominal[NU]; /* the input that each row is tried on */
    //@end
    //@if uncertain
    real spread[NX]; /* half the width of the set of states that the rows must hold for */
    //@end
} filter_settings;

//@if exponential
/* Past this w h, phi = exp(-w h) and its derivatives are below the rounding of H. */
static const real NEGLIGIBLE_EXPONENT = @{negligible_exponent};

//@end
/* Some flags, such as -fno-honor-nans, remove the checks for NaN and define no macro to say so. */
#if defined(__clang__)
#if __has_attribute(error)
#define CCBF_CAN_STOP_BUILD
void ccbf_stop_build(void) __attribute__((error("a flag removes the NaN checks: take it out")));
#endif
#endif
static CCBF_INLINED int sees_nans(void) {
    const volatile real stored = (real)INFINITY;
    const real infinite = stored;
#ifdef CCBF_CAN_STOP_BUILD
    if (__builtin_constant_p(isnan(infinite) != 0) | __builtin_constant_p(isinf(infinite) != 0)) {
        ccbf_stop_build();
    }
#endif
    return !(poison(infinite) == 0.0);
}

/* Returns whether the parameters are finite and the settings in range. */
static CCBF_PER_STEP int read_settings(const ccbf_controller *controller,
                                       filter_settings *settings) {
    real poisoned = 0.0;
    int valid = sees_nans();
    //@insert read_settings
    //@if uncertain
    clear(settings->spread, sizeof settings->spread);
    //@end
    //@if nominal_first
    clear(settings->nominal, sizeof settings->nominal);
    //@end
    //@if far_rows
    /* The first step may move any weight a long way, so it leaves no row out. */
    settings->far_exponent = controller->memory.started ? NEGLIGIBLE_EXPONENT : LARGEST;
    //@end
    return valid && poisoned == 0.0;
}

/* alpha(H) and its first two derivatives. */
static inline void evaluate_alpha(const ccbf_controller *controller, real H, real out[3]) {
    //@insert alpha
}

void ccbf_init(ccbf_controller *controller) {
    //@insert table_defaults
    clear(controller, sizeof *controller);
    controller->info.tightest = -1;
    //@insert defaults
    //@if delay
    real low[NU], high[NU];
    ccbf_bounds(controller, low, high);
    for (int k = 0; k < CCBF_DELAY * NU; k++) {
        controller->memory.in_flight[k / NU][k % NU] = clamp(0.0, low[k % NU], high[k % NU]);
    }
    //@end
}
