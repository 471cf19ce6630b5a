/* ---- Trying an input, and finding a backup ---- */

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

//@if tubes
enum { OTHER_POLICIES = POLICY_COUNT - (POLICY_COUNT > 1) };

//@end
/* The order in which policies are tried. Where a step may not reach them all, they take turns. */
static int policy_after(const guard_scene *scene, int first, int tried) {
    //@if tubes
    const int offset =
        tried > 0 ? 1 + (tried - 1 + scene->controller->memory.turn / 2) % OTHER_POLICIES : 0;
    return (first + offset) % POLICY_COUNT;
    //@else
    (void)scene;
    return (first + tried) % POLICY_COUNT;
    //@end
}

static guard_verdict try_following(guard_scene *scene, int policy, real hopeless) {
    real u[NU];
    first_input(scene, policy, u);
    return try_input(scene, policy, u, hopeless);
}

/* Follows the policies from now on until one passes. Returns that one, or else the least bad, which
 * is `first` in a tie. A policy whose input has no value cannot pass. */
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
    //@if rationed_roll_outs
    /* Finding the least bad takes whole tubes, so first each is given up where it meets a limit.
     * The one that got furthest is then the first rival. */
    int furthest = 1;
    int most_pieces = 0;
    for (int i = 1; i < POLICY_COUNT; i++) {
        const guard_verdict other = try_following(scene, policy_after(scene, first, i), 0.0);
        if (passes(other.path, margin)) {
            return other;
        }
        if (other.path.pieces > most_pieces) {
            most_pieces = other.path.pieces;
            furthest = i;
        }
    }
    //@end
    for (int i = 0; i < POLICY_COUNT && !passes(best.path, margin); i++) {
        const real hopeless = i > 0 ? lesser(best.path.margin, 0.0) : -LARGEST;
        //@if rationed_roll_outs
        const int place = (i == 1) ? furthest : ((i == furthest) ? 1 : i);
        //@else
        const int place = i;
        //@end
        const guard_verdict other =
            try_following(scene, policy_after(scene, first, place), hopeless);
        if (i == 0 || passes(other.path, margin) || is_better(other.path, best.path, margin)) {
            best = other;
        }
    }
    return best;
}
