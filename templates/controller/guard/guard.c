/* ---- The guard: an input is used only if a backup policy passes after it ----
 *
 * A guard that waited for the last safe step would switch between the two inputs at full size.
 * This one lets a step use only part of the escape path's spare margin, so the backup input is
 * blended in as the margin runs out. */

enum { BLEND_TRIALS = @{blend_trials} };

/* The share of the spare margin that a blend aims to keep, and the least that it may. */
static const real KEEP_AIM = 0.8, KEEP_LEAST = 0.7;

/* Spare margin counts from this multiple of `margin`. The rest is for the rounding by which the
 * plant leaves the predicted path, so that a path that passed does not fail a step later. */
static const real RESERVE = 1.25;

typedef struct {
    real u[NU];
    escape_path path;
    int policy;
    int guarded; /* u is not the filter's input */
} guard_verdict;

/* The margin that a step must leave, if following the policy would leave `available`. */
static real margin_to_keep(const filter_settings *settings, real available, real share) {
    const real reserve = RESERVE * settings->backup_margin;
    return available > reserve ? reserve + share * (available - reserve)
                               : greater(available, settings->backup_margin);
}

/* Follows a policy from now on. A policy whose input has no value cannot pass. */
static guard_verdict follow_policy(const ccbf_controller *controller, const input_limits *limits,
                                   int policy, real t, const real x[NX]) {
    guard_verdict verdict;
    verdict.policy = policy;
    verdict.guarded = 1;
    policy_input(controller, limits, policy, t, x, verdict.u);
    verdict.path = roll_out(controller, limits, policy, t, x, verdict.u, -LARGEST);
    return verdict;
}

/* The first policy that passes, starting with `first`, or else the one with the most margin. */
static guard_verdict find_backup(const ccbf_controller *controller, const filter_settings *settings,
                                 int first, real t, const real x[NX]) {
    const real margin = settings->backup_margin;
    guard_verdict best = follow_policy(controller, &settings->limits, first, t, x);
    for (int i = 1; i < POLICY_COUNT && !passes(best.path, margin); i++) {
        const guard_verdict other =
            follow_policy(controller, &settings->limits, (first + i) % POLICY_COUNT, t, x);
        if (passes(other.path, margin) || other.path.margin > best.path.margin) {
            best = other;
        }
    }
    return best;
}

/* The input between the backup's and `wanted` that is nearest to `wanted` and keeps enough margin.
 * `refused` is the path after `wanted`. If it arrived, its margin says where to look. */
static guard_verdict blend(const ccbf_controller *controller, const filter_settings *settings,
                           real t, const real x[NX], const guard_verdict *backup,
                           const real wanted[NU], escape_path refused) {
    const input_limits *limits = &settings->limits;
    const real available = backup->path.margin;
    const real aim = margin_to_keep(settings, available, KEEP_AIM);
    const real least = margin_to_keep(settings, available, KEEP_LEAST);
    guard_verdict best = *backup, trial = *backup;
    real low = 0, high = 1;
    for (int i = 0; i < BLEND_TRIALS; i++) {
        const int informed = refused.arrived && low == 0;
        const real share =
            informed ? high * (available - aim) / (available - refused.margin) : 0.5 * (low + high);
        if (!(share > 0)) {
            break;
        }
        for (int j = 0; j < NU; j++) {
            trial.u[j] = clamp(backup->u[j] + share * (wanted[j] - backup->u[j]), limits->low[j],
                               limits->high[j]);
        }
        trial.path = roll_out(controller, limits, trial.policy, t, x, trial.u, -LARGEST);
        if (!passes(trial.path, least)) {
            high = share;
            refused = trial.path;
            continue;
        }
        best = trial;
        low = share;
        if (informed) {
            break;
        }
    }
    return best;
}

static guard_verdict guard_input(const ccbf_controller *controller, const filter_settings *settings,
                                 real t, const real x[NX], const real wanted[NU]) {
    const int last = controller->memory.policy;
    const real expected = margin_to_keep(settings, controller->memory.backup_margin, KEEP_AIM);
    guard_verdict unchanged;
    copy_reals(unchanged.u, wanted, NU);
    unchanged.guarded = 0;
    unchanged.policy = last;
    unchanged.path = roll_out(controller, &settings->limits, last, t, x, wanted, -LARGEST);
    escape_path refused = unchanged.path;
    for (int i = 1; i < POLICY_COUNT && !passes(unchanged.path, expected); i++) {
        const int policy = (last + i) % POLICY_COUNT;
        const real to_beat =
            greater(unchanged.path.arrived ? unchanged.path.margin : 0, settings->backup_margin);
        const escape_path path =
            roll_out(controller, &settings->limits, policy, t, x, wanted, to_beat);
        if (passes(path, to_beat)) {
            unchanged.policy = policy;
            unchanged.path = path;
        }
    }
    if (passes(unchanged.path, expected)) {
        return unchanged;
    }

    /* The margin may have fallen because the world changed, so ask what the backup would keep. */
    const guard_verdict backup = find_backup(controller, settings, last, t, x);
    const int recoverable = passes(backup.path, settings->backup_margin);
    if (passes(unchanged.path,
               margin_to_keep(settings, recoverable ? backup.path.margin : 0, KEEP_AIM))) {
        return unchanged;
    }
    refused.arrived &= backup.policy == last;
    return recoverable ? blend(controller, settings, t, x, &backup, wanted, refused) : backup;
}

//@if tables_in_use
static void check_tables(const ccbf_controller *controller, row_summary *summary) {
    //@insert table_checks
}

//@end
int ccbf_recoverable(const ccbf_controller *controller, real t, const real x[NX]) {
    filter_settings settings;
    row_summary summary;
    summary.valid = read_settings(controller, &settings);
    summary.poisoned = poison(t);
    //@if tables_in_use
    check_tables(controller, &summary);
    //@end
    if (!summary.valid || summary.poisoned != 0 || !(least_margin(controller, t, 0, x) >= 0)) {
        return -1;
    }
    //@if stretches
    real here[1][COORDINATE_COUNT];
    find_coordinates(controller, t, 0, x, here[0]);
    if (least_along(controller, here, 1, 0) < 0) {
        return -1;
    }
    //@end
    const guard_verdict backup = find_backup(controller, &settings, 0, t, x);
    return passes(backup.path, settings.backup_margin) ? backup.policy : -1;
}
