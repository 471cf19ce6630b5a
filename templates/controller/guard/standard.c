/* ---- What an escape path must keep ----
 *
 * A guard that waited for the last safe step would switch between the two inputs at full size.
 * This one lets a step use only part of what the path has to spare, so the backup input is blended
 * in as that runs out. */

/* The share of what is spare that a blend aims to keep, and the least that it may. */
static const real KEEP_AIM = 0.8, KEEP_LEAST = 0.7;

/* Spare margin counts from this multiple of `margin`. The rest is for the rounding by which the
 * plant leaves the predicted path, so that a path that passed does not fail a step later. */
static const real RESERVE = 1.25;

static int passes(escape_path path, real margin) {
    //@if tubes
    return path.arrived && path.margin >= (path.leaving ? 0.0 : margin);
    //@else
    return path.arrived && path.margin >= margin;
    //@end
}

/* What a step must leave, if following the policy would leave `available`. */
static escape_path standard_from(const filter_settings *settings, escape_path available,
                                 real share) {
    const real reserve = RESERVE * settings->backup_margin;
    escape_path standard = path_of(settings->backup_margin, 0.0, 1);
    if (passes(available, settings->backup_margin)) {
        standard.margin = clamp(available.margin, standard.margin,
                                reserve + share * greater(available.margin - reserve, 0.0));
        /* The depth already looks ahead, so it needs only enough for a blend to aim at. */
        const real depth = available.depth < LARGEST ? available.depth : 0.0;
        standard.depth = lesser((share - KEEP_LEAST) * depth, depth);
    }
    return standard;
}

static int meets(escape_path path, escape_path standard) {
    return passes(path, standard.margin) && path.depth >= standard.depth;
}

/* Of two paths that fail: the one that is less short of the margin, then the one that ends nearer
 * to `until`, then the one with more margin. */
static int is_better(escape_path path, escape_path other, real margin) {
    //@if tubes
    if (path.leaving || other.leaving) {
        return path.leaving;
    }
    //@end
    if (path.margin >= margin && other.margin >= margin && path.depth != other.depth) {
        return path.depth > other.depth;
    }
    return path.margin > other.margin;
}
