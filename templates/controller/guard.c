/* ---- The guard: an input is used only if a backup policy passes after it ---- */

enum { BLEND_TRIALS = @{blend_trials} };

typedef struct {
    real u[NU];
    escape_path path;
    int policy;
    real share; /* of the filter's input in u */
} guard_verdict;

/* Follows a policy from now on. A policy whose input has no value cannot pass. */
static guard_verdict follow_policy(const ccbf_controller *controller, int policy, real t,
                                   const real x[NX], real hopeless) {
    guard_verdict verdict;
    verdict.policy = policy;
    verdict.share = 0;
    policy_input(controller, policy, t, x, verdict.u);
    verdict.path = roll_out(controller, policy, t, x, verdict.u, hopeless);
    return verdict;
}

int ccbf_recoverable(const ccbf_controller *controller, real t, const real x[NX]) {
    filter_settings settings;
    if (!read_settings(controller, &settings) || !(least_margin(controller, t, 0, x) >= 0)) {
        return -1;
    }
    for (int policy = 0; policy < POLICY_COUNT; policy++) {
        if (passes(follow_policy(controller, policy, t, x, settings.backup_margin).path,
                   settings.backup_margin)) {
            return policy;
        }
    }
    return -1;
}

static guard_verdict guard_input(const ccbf_controller *controller, const filter_settings *settings,
                                 real t, const real x[NX], const real wanted[NU]) {
    const real margin = settings->backup_margin;
    const real required = clamp(controller->memory.backup_margin, margin, 1.25 * margin);
    guard_verdict verdict;
    for (int i = 0; i < POLICY_COUNT; i++) {
        verdict.policy = (controller->memory.policy + i) % POLICY_COUNT;
        verdict.path = roll_out(controller, verdict.policy, t, x, wanted, required);
        if (passes(verdict.path, required)) {
            for (int j = 0; j < NU; j++) {
                verdict.u[j] = wanted[j];
            }
            verdict.share = 1;
            return verdict;
        }
    }
    verdict = follow_policy(controller, controller->memory.policy, t, x, -LARGEST);
    for (int i = 1; i < POLICY_COUNT && !passes(verdict.path, margin); i++) {
        const guard_verdict other = follow_policy(
            controller, (controller->memory.policy + i) % POLICY_COUNT, t, x, -LARGEST);
        if (passes(other.path, margin) || other.path.margin > verdict.path.margin) {
            verdict = other;
        }
    }
    if (!passes(verdict.path, margin)) {
        return verdict;
    }
    const guard_verdict backup = verdict;
    real high = 1;
    for (int trial = 0; trial < BLEND_TRIALS; trial++) {
        guard_verdict blend = backup;
        blend.share = 0.5 * (verdict.share + high);
        for (int j = 0; j < NU; j++) {
            blend.u[j] = clamp(backup.u[j] + blend.share * (wanted[j] - backup.u[j]),
                               settings->limits.low[j], settings->limits.high[j]);
        }
        blend.path = roll_out(controller, blend.policy, t, x, blend.u, required);
        if (passes(blend.path, required)) {
            verdict = blend;
        } else {
            high = blend.share;
        }
    }
    return verdict;
}
