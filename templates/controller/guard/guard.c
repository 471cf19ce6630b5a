/* ---- The guard: an input is used only if a backup policy passes after it ---- */

enum { BLEND_TRIALS = @{blend_trials} };

/* Once the guard has acted, an input moves back to the filter's by at most this share of its range
 * in a step. Handed back at once, it would be taken again in the next step. */
static const real EASING = 0.04;

typedef struct {
    real u[NU];
    escape_path path;
    int policy;
} guard_verdict;

static guard_verdict try_input(guard_scene *scene, int policy, const real u[NU], real hopeless) {
    guard_verdict verdict;
    copy_reals(verdict.u, u, NU);
    verdict.policy = policy;
    //@if limited_policies
    make_usable(&scene->settings->limits, verdict.u);
    verdict.path = roll_out(scene, policy, verdict.u, hopeless);
    verdict.path.arrived &= scene->settings->limits_met && all_finite(u, NU);
    //@else
    verdict.path = roll_out(scene, policy, u, hopeless);
    //@end
    return verdict;
}

static CCBF_INLINED void finish_verdict(const guard_scene *scene, guard_verdict *verdict) {
    //@if limited_policies&tubes
    /* The commitment's input has been limited as its tube was, and must stay so. */
    if (verdict->path.arrived && verdict->path.pieces == 0 && all_finite(verdict->u, NU)) {
        return;
    }
    //@end
    make_usable(&scene->settings->limits, verdict->u);
}

/* The bounds that the guard measures a change of input against. */
static CCBF_INLINED const input_limits *range_of_inputs(const guard_scene *scene) {
    //@if limited_policies
    return &scene->settings->bounds;
    //@else
    return &scene->settings->limits;
    //@end
}

/* Follows each policy from now on, starting with `first`, until one passes. Returns that one, or
 * else the least bad. A policy whose input has no value cannot pass. */
static guard_verdict find_backup(guard_scene *scene, int first) {
    const real margin = scene->settings->backup_margin;
    guard_verdict best;
    clear(&best, sizeof best);
    //@if tubes
    if (is_committed(scene)) {
        const ccbf_memory *memory = &scene->controller->memory;
        committed_input(scene, best.u);
        best.policy = memory->policy;
        best.path = path_of(greater(memory->backup_margin, margin), LARGEST, 1);
        return best;
    }
    //@end
    for (int i = 0; i < POLICY_COUNT && !passes(best.path, margin); i++) {
        const int policy = (first + i) % POLICY_COUNT;
        real u[NU];
        first_input(scene, policy, u);
        const guard_verdict other = try_input(scene, policy, u, -LARGEST);
        if (i == 0 || passes(other.path, margin) || is_better(other.path, best.path, margin)) {
            best = other;
        }
    }
    return best;
}

/* Where the line through two trials' values reaches `aim`, if they fall as the share rises. */
static real crossing_of(real share, real value, real other_share, real other_value, real aim) {
    const real slope = (value - other_value) / (share - other_share);
    return slope < 0 && slope > -LARGEST ? share + (aim - value) / slope : -1;
}

/* The share at which the path should just meet `aim`, or a negative number if two trials say
 * nothing of that. */
static real estimate_share(real share, escape_path path, real other_share, escape_path other,
                           escape_path aim) {
    if (!path.arrived || !other.arrived) {
        return -1;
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
    real low = 0, high = 1, last_share = 1, distance = 0;
    last.arrived &= refused->policy == backup->policy;
    for (int j = 0; j < NU; j++) {
        const real gap = fabs(refused->u[j] - backup->u[j]);
        distance = gap > distance * (limits->high[j] - limits->low[j])
                       ? gap / (limits->high[j] - limits->low[j])
                       : distance;
    }
    real share = greater(1 - EASING / distance, 0.5);
    for (int i = 0; i < BLEND_TRIALS && (high - low) * distance > EASING / 64; i++) {
        real u[NU];
        for (int j = 0; j < NU; j++) {
            u[j] = clamp(backup->u[j] + share * (refused->u[j] - backup->u[j]), limits->low[j],
                         limits->high[j]);
        }
        const guard_verdict trial = try_input(scene, backup->policy, u, -LARGEST);
        const real estimate = estimate_share(share, trial.path, last_share, last, aim);
        if (meets(trial.path, least)) {
            best = trial;
            if (fabs((estimate >= 0 ? estimate : high) - share) * distance < EASING / 4) {
                break;
            }
        }
        if (meets(trial.path, aim)) {
            low = share;
        } else {
            high = last_share = share;
            last = trial.path;
        }
        share = estimate > low && estimate < high ? estimate : 0.5 * (low + high);
    }
    return best;
}

static guard_verdict guard_input(guard_scene *scene, const real wanted[NU]) {
    const filter_settings *settings = scene->settings;
    const ccbf_memory *memory = &scene->controller->memory;
    const real margin = settings->backup_margin;
    const escape_path before = path_of(memory->backup_margin, memory->backup_depth, 1);
    const escape_path expected = standard_from(settings, before, KEEP_AIM);
    const guard_verdict first = try_input(scene, memory->policy, wanted, -LARGEST);
    guard_verdict unchanged = first;
    for (int i = 1; i < POLICY_COUNT && !meets(unchanged.path, expected); i++) {
        const real to_beat = greater(unchanged.path.arrived ? unchanged.path.margin : 0, margin);
        //@if rationed_roll_outs
        /* The other policies take turns, and the last roll-out is kept for a blend. */
        if (scene->roll_outs_left <= 1) {
            break;
        }
        const int offset = 1 + (i + memory->turn) % (POLICY_COUNT - (POLICY_COUNT > 1));
        //@else
        const int offset = i;
        //@end
        const guard_verdict other =
            try_input(scene, (memory->policy + offset) % POLICY_COUNT, wanted, to_beat);
        unchanged = passes(other.path, to_beat) ? other : unchanged;
    }
    if (meets(unchanged.path, expected)) {
        return unchanged;
    }

    /* The margin may have fallen because the world changed, so ask what the backup would keep. */
    const guard_verdict backup = find_backup(scene, memory->policy);
    if (!passes(backup.path, margin)) {
        //@if rationed_roll_outs
        if (!passes(unchanged.path, margin) && backup.path.margin == -LARGEST) {
            return backup;
        }
        //@end
        if (!passes(unchanged.path, margin) && backup.policy != unchanged.policy) {
            unchanged = try_input(scene, backup.policy, wanted, -LARGEST);
        }
        return passes(unchanged.path, margin) || is_better(unchanged.path, backup.path, margin)
                   ? unchanged
                   : backup;
    }
    return meets(unchanged.path, standard_from(settings, backup.path, KEEP_AIM))
               ? unchanged
               : blend(scene, &backup, &first);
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

/* Remembers the escape that goes with the input that is applied. Returns whether it is safe. */
static int adopt(ccbf_controller *controller, guard_scene *scene, const guard_verdict *verdict) {
    ccbf_memory *const memory = &controller->memory;
    const int passed = passes(verdict->path, scene->settings->backup_margin);
    const int safe = passed && holds_now(scene);
    memory->policy = verdict->policy;
    memory->backup_margin = passed ? verdict->path.margin : 0;
    memory->backup_depth = passed ? verdict->path.depth : 0;
    //@if tubes
    if (safe) {
        commit(controller, scene, verdict->policy, verdict->u, verdict->path);
    } else {
        memory->commitment.pieces = 0;
    }
    /* No new tube may ever match the old one's margin, so less is asked at each step. */
    if (verdict->path.pieces == 0) {
        memory->backup_margin = standard_from(scene->settings, verdict->path, KEEP_AIM).margin;
    }
    //@end
    //@if rationed_roll_outs
    memory->turn = (memory->turn + 1) % (POLICY_COUNT - (POLICY_COUNT > 1));
    //@end
    return safe;
}

/* Replaces the filter's input by the one to apply, and returns the status. */
static ccbf_status apply_guard(ccbf_controller *controller, guard_scene *scene, real u[NU]) {
    ccbf_memory *const memory = &controller->memory;
    ccbf_info *const info = &controller->info;
    real wanted[NU];
    copy_reals(wanted, u, NU);
    if (memory->easing) {
        ease(scene, wanted);
    }
    guard_verdict verdict = guard_input(scene, wanted);
    finish_verdict(scene, &verdict);
    const int safe = adopt(controller, scene, &verdict);
    int guarded = 0;
    for (int j = 0; j < NU; j++) {
        guarded |= verdict.u[j] != u[j];
        u[j] = memory->last_input[j] = verdict.u[j];
    }
    memory->easing = guarded && safe;
    info->guarded = (unsigned char)guarded;
    info->policy = verdict.policy;
    //@if tubes
    info->backup_margin = safe ? memory->commitment.margin : verdict.path.margin;
    //@else
    info->backup_margin = verdict.path.margin;
    //@end
    return safe ? CCBF_OK : CCBF_NO_BACKUP;
}

/* The input for a step in which the filter has none. */
static void fall_back(ccbf_controller *controller, guard_scene *scene, real u[NU]) {
    guard_verdict backup = find_backup(scene, controller->memory.policy);
    finish_verdict(scene, &backup);
    copy_reals(u, backup.u, NU);
    //@if tubes
    (void)adopt(controller, scene, &backup);
    //@end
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
    //@if tubes
    guard_scene scene;
    set_scene(controller, &settings, &scene);
    summary.valid &= look_ahead(controller, t, x, 0, &scene.view);
    //@if limited_policies
    summary.valid &=
        read_limits(controller, NULL, summary.valid ? &scene.view : NULL, t, x, &settings);
    //@end
    //@else
    guard_scene scene = {controller, &settings, t, x};
    //@if limited_policies
    summary.valid &= read_limits(controller, NULL, t, x, &settings);
    //@end
    //@end
    //@if tables_in_use
    check_tables(controller, &summary);
    //@end
    if (!summary.valid || summary.poisoned != 0 || !holds_now(&scene)) {
        return -1;
    }
    const guard_verdict backup = find_backup(&scene, 0);
    return passes(backup.path, settings.backup_margin) ? backup.policy : -1;
}
