/* ---- Between the filter's input and the backup's, without chatter ---- */

enum { BLEND_TRIALS = @{blend_trials} };

/* Once the guard has acted, an input moves back to the filter's by at most this share of its range
 * in a step. Handed back at once, it would be taken again in the next step. */
static const real EASING = 0.04;

/* Where the line through two trials' values reaches `aim`, if they fall as the share rises. */
static real crossing_of(real share, real value, real other_share, real other_value, real aim) {
    const real slope = (value - other_value) / (share - other_share);
    return slope < 0.0 && slope > -LARGEST ? share + (aim - value) / slope : -1.0;
}

/* The share at which the path should just meet `aim`, or a negative number if two trials say
 * nothing of that. */
static real estimate_share(real share, escape_path path, real other_share, escape_path other,
                           escape_path aim) {
    if (!path.arrived || !other.arrived) {
        return -1.0;
    }
    return lesser(path.margin, other.margin) < aim.margin
               ? crossing_of(share, path.margin, other_share, other.margin, aim.margin)
               : crossing_of(share, path.depth, other_share, other.depth, aim.depth);
}

/* The input between the backup's and the refused one that is nearest to the latter and keeps
 * enough. This is a secant search from that end, as a small change is usually all it takes. */
static guard_verdict blend(guard_scene *scene, const guard_verdict *backup,
                           const guard_verdict *refused) {
    const input_limits *limits = range_of_inputs(scene);
    const escape_path aim = standard_from(scene->settings, backup->path, KEEP_AIM);
    const escape_path least = standard_from(scene->settings, backup->path, KEEP_LEAST);
    guard_verdict best = *backup;
    escape_path last = refused->path;
    real low = 0.0, high = 1.0, last_share = 1.0, distance = 0.0;
    last.arrived &= refused->policy == backup->policy;
    for (int j = 0; j < NU; j++) {
        const real gap = fabs(refused->u[j] - backup->u[j]);
        distance = gap > distance * (limits->high[j] - limits->low[j])
                       ? gap / (limits->high[j] - limits->low[j])
                       : distance;
    }
    real share = greater(1.0 - EASING / distance, 0.5);
    for (int i = 0; i < BLEND_TRIALS && (high - low) * distance > EASING / 64.0; i++) {
        real u[NU];
        for (int j = 0; j < NU; j++) {
            u[j] = clamp(backup->u[j] + share * (refused->u[j] - backup->u[j]), limits->low[j],
                         limits->high[j]);
        }
        const guard_verdict trial = try_input(scene, backup->policy, u, -LARGEST);
        const real estimate = estimate_share(share, trial.path, last_share, last, aim);
        if (meets(trial.path, least)) {
            best = trial;
            if (fabs((estimate >= 0.0 ? estimate : high) - share) * distance < EASING / 4.0) {
                break;
            }
        }
        if (meets(trial.path, aim)) {
            low = share;
        } else {
            high = share;
            last_share = share;
            last = trial.path;
        }
        share = estimate > low && estimate < high ? estimate : 0.5 * (low + high);
    }
    return best;
}

/* Keeps the filter's input near the last one, but no further from itself than the backup's is. */
static void ease(guard_scene *scene, real u[NU]) {
    const input_limits *limits = range_of_inputs(scene);
    const ccbf_memory *memory = &scene->controller->memory;
    real backup[NU];
    //@if tubes
    if (scene->standing != LAPSED) {
        committed_input(scene, backup);
    } else {
        first_input(scene, memory->policy, backup);
    }
    //@else
    first_input(scene, memory->policy, backup);
    //@end
    make_usable(limits, backup);
    for (int j = 0; j < NU; j++) {
        const real most = EASING * (limits->high[j] - limits->low[j]);
        const real eased = clamp(u[j], memory->last_input[j] - most, memory->last_input[j] + most);
        u[j] = clamp(eased, lesser(u[j], backup[j]), greater(u[j], backup[j]));
    }
}
