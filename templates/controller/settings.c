/* ---- Settings ---- */

typedef struct {
    real low[NU], high[NU], cost[NU];
} input_limits;

typedef struct {
    input_limits limits;
    real clearance;
    //@if consolidated
    real weight_min, weight_max, smoothing, margin;
    //@if !own_weights
    ccbf_weight_goal goal;
    //@end
    //@end
    //@if adaptive
    real barrier_weight;   /* 1 / s */
    real viability_weight; /* kappa / s */
    real filter_share;     /* of the way that mu_f and nu_f go in one period */
                           //@end
                           //@if flow
    real flow_barrier, flow_share[NU];
    //@end
    //@if guard
    real backup_margin;
    //@end
} filter_settings;

/* Returns whether the parameters and active table rows are finite and the settings in range. */
static int read_settings(const ccbf_controller *controller, filter_settings *settings) {
    real poisoned = 0;
    int valid = 1;
    //@insert read_settings
    return valid && poisoned == 0;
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
}
