/* ---- The guard: an input is used only if a backup policy passes after it ---- */

//@if tubes
enum { LEAD_TRIALS = @{lead_trials} };

/* With a commitment to fall back on, one other policy is tried in a step. Without one, the
 * roll-outs are better spent on finding a backup. */
static int may_try_another(const guard_scene *scene, int tried) {
    //@if rationed_roll_outs
    /* A last roll-out goes to a blend in every other step. */
    const ccbf_memory *memory = &scene->controller->memory;
    if (scene->strides_left < (1 + memory->turn % 2) * memory->commitment.pieces) {
        return 0;
    }
    //@end
    return scene->standing != LAPSED && tried == 1;
}

/* One period of an input may gain less than the doubt that it adds, and a parked plant would then
 * stay for ever. Held for longer, the gain grows faster than the doubt. */
static void try_driving_away(guard_scene *scene, const real wanted[NU], guard_verdict *verdict) {
    const real margin = scene->settings->backup_margin;
    if (verdict->path.leaving || !is_cornered(scene)) {
        return;
    }
    scene->lead = 1 + (4 * CCBF_DELAY + 2) / STRIDE;
    for (int trial = 0; trial < LEAD_TRIALS; trial++) {
        const guard_verdict held =
            try_input(scene, verdict->policy, wanted, verdict->path.margin - 2.0 * margin);
        *verdict = held.path.leaving ? held : *verdict;
        /* A tube that fails while the input still acts shows that it leads the wrong way. */
        if (held.path.leaving || held.path.pieces <= scene->lead) {
            break;
        }
        scene->lead *= 2;
    }
    scene->lead = 0;
}

//@end
static guard_verdict try_first(guard_scene *scene, const real wanted[NU]) {
    const int policy = scene->controller->memory.policy;
    //@if rationed_roll_outs
    /* With no commitment, strides are better spent on a backup than on how badly this fails. */
    if (scene->standing == LAPSED && margin_at_start(scene) >= 0.0) {
        guard_verdict verdict = try_input(scene, policy, wanted, 0.0);
        verdict.path.margin = verdict.path.margin < 0.0 ? -LARGEST : verdict.path.margin;
        return verdict;
    }
    //@end
    return try_input(scene, policy, wanted, -LARGEST);
}

static guard_verdict guard_input(guard_scene *scene, const real wanted[NU]) {
    const filter_settings *settings = scene->settings;
    const ccbf_memory *memory = &scene->controller->memory;
    const real margin = settings->backup_margin;
    const escape_path before = path_of(memory->backup_margin, memory->backup_depth, 1);
    const escape_path expected = standard_from(settings, before, KEEP_AIM);
    const guard_verdict first = try_first(scene, wanted);
    guard_verdict unchanged = first;
    //@if tubes
    if (!meets(unchanged.path, expected)) {
        try_driving_away(scene, wanted, &unchanged);
    }
    //@end
    for (int i = 1; i < POLICY_COUNT && !meets(unchanged.path, expected); i++) {
        const real to_beat = greater(unchanged.path.arrived ? unchanged.path.margin : 0.0, margin);
        //@if tubes
        if (!may_try_another(scene, i)) {
            break;
        }
        //@end
        const guard_verdict other =
            try_input(scene, policy_after(scene, memory->policy, i), wanted, to_beat);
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

/* Remembers the escape that goes with the input that is applied. Returns whether it is safe. */
static int adopt(ccbf_controller *controller, guard_scene *scene, const guard_verdict *verdict) {
    ccbf_memory *const memory = &controller->memory;
    const int passed = passes(verdict->path, scene->settings->backup_margin);
    const int safe = passed && holds_now(scene);
    memory->policy = verdict->policy;
    memory->backup_margin = passed ? verdict->path.margin : 0.0;
    memory->backup_depth = passed ? verdict->path.depth : 0.0;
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
    memory->turn = (memory->turn + 1) % (2 * OTHER_POLICIES);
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
        u[j] = verdict.u[j];
        memory->last_input[j] = verdict.u[j];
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
    //@if rationed_roll_outs
    scene.strides_left = POLICY_COUNT * CCBF_TUBE_LENGTH;
    //@end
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
    if (!summary.valid || summary.poisoned != 0.0 || !holds_now(&scene)) {
        return -1;
    }
    const guard_verdict backup = find_backup(&scene, 0);
    return passes(backup.path, settings.backup_margin) ? backup.policy : -1;
}
