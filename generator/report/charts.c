/* Values over time. */
#include "report/figures.h"
#include "report/page.h"
#include "run/usage.h"

enum { WIDTH = 300, WIDE = 492, HEIGHT = 112, TALL = 170, LANE = 24 };

const char *const COLOURS[] = {"c0", "c1", "c2", "c3", "c4", "c5", "c6", "c7"};

const Track *track_in_layer(const Scene *scene, int layer) {
    const Track *track = &scene->tracks[scene->count - 1 - layer];
    return layer == scene->count - 1 ? scene->featured : track - (track <= scene->featured);
}

void draw_track_line(const Scene *scene, Frame *frame, const Track *track, const Vertex *line,
                     int count) {
    Arena *arena = scene->page->arena;
    const char *tip = track->background ? arena_format(arena, "run %ld", track->run) : track->label;
    frame_line(frame, track->style, tip, line, count);
    if (scene->count > 1) {
        frame_key(frame, KEY_LINE, track->style, track->label);
    }
}

const char *titled(const Scene *scene, const char *topic, const Track *track) {
    return scene->count > 1 ? arena_format(scene->page->arena, "%s: %s", topic, track->label)
                            : topic;
}

/* A chart that has room for `spread` and for all of `always`. */
static Frame chart_for(const Scene *scene, const char *title, int width, Spread spread,
                       Extent always) {
    spread_join(&spread, (Spread){always, always});
    const Extent view = spread_view(spread), all = spread.all;
    const char *label = "t (s)";
    if (view.low > all.low || view.high < all.high) {
        label = arena_format(scene->page->arena, "t (s); the value leaves the chart, to %.3g",
                             view.low - all.low > all.high - view.high ? all.low : all.high);
    }
    return (Frame){.page = scene->page,
                   .title = title,
                   .x_label = label,
                   .x = scene->time,
                   .y = extent_padded(view, 0.06),
                   .width = width,
                   .height = width == WIDE ? TALL : HEIGHT};
}

static Frame begin_chart(const Scene *scene, const char *title, int width, Spread spread,
                         Extent always) {
    Frame frame = chart_for(scene, title, width, spread, always);
    frame_begin(&frame);
    return frame;
}

/* The far rows of a table would squash the near ones, which are those that matter, on to zero. */
static void stretch_near_zero(Frame *frame, Spread spread) {
    const double size = fmax(frame->y.high, -frame->y.low);
    frame->knee = pow(10, floor(log10(size / 80)));
    frame->y.low = fmin(fmax(frame->y.low, 1.2 * spread.all.low), -0.4 * frame->knee);
    frame->y.high = fmax(1.2 * frame->y.high, frame->knee);
    frame->y_label = "log scale";
}

static void end_chart(Frame *frame, const Track *track) {
    if (track->outcome.violations) {
        const double t = track->outcome.violation_time;
        frame_line(frame, "bad dashed", "first violation",
                   (Vertex[]){{t, frame->y.low}, {t, frame->y.high}}, 2);
    }
    frame_end(frame);
}

/* The filter's own values are not limits, so their wrong side is not red. */
static void shade_below_zero(Frame *frame) {
    frame_box(frame, "grey area", frame->x, (Extent){frame->y.low, 0});
}

static void draw_series(Frame *frame, const Track *track, const Series *series, const char *style,
                        const char *label) {
    frame_line(frame, style, label, series->vertices, 2 * track->bucket_count);
    if (label) {
        frame_key(frame, KEY_LINE, style, label);
    }
}

static Extent quantity_of(Usage usage, Extent margins) {
    const double one = usage.limit - usage.side * margins.low;
    const double other = usage.limit - usage.side * margins.high;
    return margins.low > margins.high ? margins : (Extent){fmin(one, other), fmax(one, other)};
}

static void shade_past(Frame *frame, const char *style, Usage usage) {
    frame_box(frame, style, frame->x,
              usage.side > 0 ? (Extent){usage.limit, frame->y.high}
                             : (Extent){frame->y.low, usage.limit});
}

/* What a constraint limits, in the spec's own units, against the limit. */
static void draw_limit(const Scene *scene, int place) {
    enum { MOST_CHARACTERS = 44 };
    Arena *arena = scene->page->arena;
    const int index = scene->limits.constraints[place];
    const Constraint *constraint = &scene->model->constraints[index];
    const Usage usage = usage_of(scene->model, scene->outcome, index);
    const Usage other =
        usage.opposite < 0 ? usage : usage_of(scene->model, scene->outcome, usage.opposite);
    Spread spread = NO_SPREAD;
    for (int i = 0; i < scene->count; i++) {
        const Spread margins = scene->tracks[i].margins[place].spread;
        spread_join(&spread,
                    (Spread){quantity_of(usage, margins.calm), quantity_of(usage, margins.all)});
    }
    const char *name = usage.opposite < 0 ? constraint->name : constraint->entry->key;
    Frame frame = chart_for(
        scene,
        arena_format(arena, "%s: %s", name,
                     shortened(arena, constraint->keep->text, MOST_CHARACTERS)),
        WIDE, spread, (Extent){fmin(usage.limit, other.limit), fmax(usage.limit, other.limit)});
    frame.y_label =
        usage.opposite < 0 && usage.limit == 0 && usage.side < 0 ? "room to spare" : NULL;
    frame_begin(&frame);
    const char *style = constraint->soft ? "warn area" : "bad area";
    shade_past(&frame, style, usage);
    if (usage.opposite >= 0) {
        shade_past(&frame, style, other);
    }
    for (int layer = 0; layer < scene->count; layer++) {
        const Track *track = track_in_layer(scene, layer);
        Vertex *line = NEW(arena, Vertex, 2 * track->bucket_count);
        for (int i = 0; i < 2 * track->bucket_count; i++) {
            const Vertex margin = track->margins[place].vertices[i];
            line[i] = (Vertex){margin.x, usage.limit - usage.side * margin.y};
        }
        draw_track_line(scene, &frame, track, line, 2 * track->bucket_count);
    }
    frame_key(&frame, KEY_BOX, style, constraint->soft ? "past the soft limit" : "past the limit");
    end_chart(&frame, scene->featured);
}

void draw_limits(const Scene *scene) {
    page_grid_begin(scene->page);
    for (int i = 0; i < scene->limits.count; i++) {
        draw_limit(scene, i);
    }
    page_grid_end(scene->page);
}

static void draw_state(const Scene *scene, int state) {
    Spread spread = NO_SPREAD;
    for (int i = 0; i < scene->count; i++) {
        spread_join(&spread, scene->tracks[i].states[state].spread);
    }
    Frame frame = begin_chart(scene, scene->model->states[state].name, WIDTH, spread, NO_EXTENT);
    for (int layer = 0; layer < scene->count; layer++) {
        const Track *track = track_in_layer(scene, layer);
        draw_track_line(scene, &frame, track, track->states[state].vertices,
                        2 * track->bucket_count);
    }
    frame.key = (Text){.arena = scene->page->arena}; /* the limits' charts have the same one */
    end_chart(&frame, scene->featured);
}

static void note_left_out(const Scene *scene, int shown, int count, const char *what) {
    if (shown < count) {
        page_paragraph(scene->page, "These are %d of the %d %s; --csv gives all.", shown, count,
                       what);
    }
}

void draw_states(const Scene *scene) {
    const Model *model = scene->model;
    page_grid_begin(scene->page);
    for (int i = 0; i < model->state_count && i < MOST_STATES; i++) {
        draw_state(scene, i);
    }
    page_grid_end(scene->page);
    note_left_out(scene, MOST_STATES, model->state_count, "states");
}

/* An input is held for a period, which shows as stairs when the steps are few. */
static void draw_held(Frame *frame, const Track *track, const Series *series, const char *style,
                      const char *label) {
    if (track->stride > 1) {
        draw_series(frame, track, series, style, label);
        return;
    }
    Series stairs = {.vertices = NEW(frame->page->arena, Vertex, 2 * track->bucket_count)};
    for (int i = 0; i < 2 * track->bucket_count; i++) {
        stairs.vertices[i] = series->vertices[i];
        stairs.vertices[i].x += i % 2 * track->plugin.model->period;
    }
    draw_series(frame, track, &stairs, style, label);
}

void draw_inputs(const Scene *scene, const Track *track) {
    const Model *model = scene->model;
    page_grid_begin(scene->page);
    for (int j = 0; j < model->input_count && j < MOST_INPUTS; j++) {
        const double low = track->low[j], high = track->high[j];
        Frame frame = begin_chart(scene, model->inputs[j].name, WIDE, track->inputs[j].spread,
                                  (Extent){low, high});
        frame_box(&frame, "grey area", frame.x, (Extent){frame.y.low, low});
        frame_box(&frame, "grey area", frame.x, (Extent){high, frame.y.high});
        draw_held(&frame, track, &track->nominal[j], "c1 dashed", "nominal");
        draw_held(&frame, track, &track->inputs[j], "c0", "applied");
        frame_key(&frame, KEY_BOX, "grey area", "out of bounds");
        end_chart(&frame, track);
    }
    page_grid_end(scene->page);
    note_left_out(scene, MOST_INPUTS, model->input_count, "inputs");
}

static void draw_group(const Scene *scene, const Track *track, const RowGroup *group,
                       bool weights) {
    Arena *arena = scene->page->arena;
    const Constraint *constraint = group->constraint;
    const Series *lines = weights ? group->weights : group->h;
    const bool has_rest = group->hidden && !weights;
    Spread spread = has_rest ? group->least_hidden.spread : NO_SPREAD;
    for (int k = 0; k < group->count; k++) {
        spread_join(&spread, lines[k].spread);
    }
    const char *title = arena_format(arena, "%s of %s%s%s", weights ? "w" : "h", constraint->name,
                                     constraint->stage_count > 1 && !weights ? ", lifted" : "",
                                     constraint->soft ? " (soft)" : "");
    Frame frame = chart_for(scene, title, WIDTH, spread, (Extent){0, 0});
    if (!weights && group->count > 1) {
        stretch_near_zero(&frame, spread);
    }
    frame_begin(&frame);
    if (!weights) {
        shade_below_zero(&frame);
    }
    if (has_rest) {
        draw_series(&frame, track, &group->least_hidden, "grey",
                    arena_format(arena, "least of %d more", group->hidden));
    }
    for (int k = 0; k < group->count; k++) {
        const char *slot = arena_format(arena, "[%d]", group->rows[k] - constraint->first_row);
        draw_series(&frame, track, &lines[k], COLOURS[k],
                    constraint->table == NO_TABLE ? NULL : slot);
    }
    end_chart(&frame, track);
}

void draw_barrier(const Scene *scene, const Track *track) {
    const bool consolidated = is_consolidated(track->plugin.model);
    page_grid_begin(scene->page);
    Frame frame = begin_chart(scene, consolidated ? "H, the barrier" : "H, the least hard h", WIDTH,
                              track->H.spread, (Extent){0, 0});
    shade_below_zero(&frame);
    draw_series(&frame, track, &track->H, "ink", NULL);
    end_chart(&frame, track);

    frame = begin_chart(
        scene, consolidated ? "b, below 0 if an input can keep H" : "b, the worst row's shortfall",
        WIDTH, track->b.spread, (Extent){0, 0});
    frame_box(&frame, "grey area", frame.x, (Extent){0, frame.y.high});
    draw_series(&frame, track, &track->b, "ink", NULL);
    end_chart(&frame, track);

    for (int i = 0; i < track->group_count; i++) {
        draw_group(scene, track, &track->groups[i], false);
    }
    page_grid_end(scene->page);
    if (track->group_count == MOST_CONSTRAINTS) {
        note_left_out(scene, MOST_CONSTRAINTS, scene->model->constraint_count,
                      "constraints, those with the least h");
    }
}

void draw_weights(const Scene *scene, const Track *track) {
    page_grid_begin(scene->page);
    for (int i = 0; i < track->group_count; i++) {
        if (!track->groups[i].constraint->soft) {
            draw_group(scene, track, &track->groups[i], true);
        }
    }
    page_grid_end(scene->page);
}

static long mark_count(const Outcome *outcome, int mark) {
    return mark < STEP_STATUS_COUNT ? outcome->statuses[mark]
                                    : outcome->events[mark - STEP_STATUS_COUNT];
}

/* Only those that concern the user have words here. */
static const char *const EVENT_WORDS[EVENT_COUNT] = {[CHANGED_EVENT] = "input changed",
                                                     [GUARDED_EVENT] = "guard stepped in",
                                                     [GAVE_WAY_EVENT] = "a soft limit gave way",
                                                     [SURPRISED_EVENT] =
                                                         "errors past their bounds"};

static bool is_inner(int mark) {
    return mark >= STEP_STATUS_COUNT && !EVENT_WORDS[mark - STEP_STATUS_COUNT];
}

static const char *mark_name(int mark) {
    return mark < STEP_STATUS_COUNT
               ? STATUS_NAMES[mark]
               : (is_inner(mark) ? EVENT_NAMES : EVENT_WORDS)[mark - STEP_STATUS_COUNT];
}

static void draw_lane(Frame *frame, const Track *track, int mark, int lane) {
    const Model *model = track->plugin.model;
    const bool status = mark < STEP_STATUS_COUNT;
    const long count = mark_count(&track->outcome, mark);
    text_format(frame->page,
                "<text class=\"lane\" x=\"4\" y=\"%d\">%s: %ld step%s</text>"
                "<path class=\"box %s\" d=\"",
                lane * LANE + 13, mark_name(mark), count, plural(count),
                mark == OK_STEP ? "good"
                : status        ? "bad"
                                : "c0");
    const double start = model->scenario.start_time, span = (double)track->stride * model->period;
    for (int from = 0; from < track->bucket_count; from++) {
        int to = from;
        while (to < track->bucket_count && (track->marks[to] >> mark & 1)) {
            to++;
        }
        if (to > from) {
            /* A single step still gets a bar that can be seen. */
            const double left = fmin(frame_x(frame, start + from * span), frame->width - 2);
            const double width = fmax(frame_x(frame, start + to * span) - left, 2);
            text_format(frame->page, "M%.1f %dh%.1fv7h%.1fz", left, lane * LANE + 16, width,
                        -width);
            from = to;
        }
    }
    text_add(frame->page, "\"/>\n");
}

static void draw_marks(const Scene *scene, const Track *track, bool inner) {
    int marks[MARK_COUNT], lanes = 0;
    for (int mark = 0; mark < MARK_COUNT; mark++) {
        /* Only a guard keeps these two out of the status. */
        const int event = mark - STEP_STATUS_COUNT;
        const bool repeats = !scene->model->backup.policy_count &&
                             (event == INFEASIBLE_EVENT || event == OUTSIDE_EVENT);
        if (mark_count(&track->outcome, mark) && !repeats && is_inner(mark) == inner) {
            marks[lanes++] = mark;
        }
    }
    if (lanes == 0) {
        return;
    }
    Frame frame = {.page = scene->page,
                   .title = inner ? "Events" : titled(scene, "What the filter did", track),
                   .x_label = "t (s)",
                   .x = scene->time,
                   .width = WIDE,
                   .height = lanes * LANE + 5,
                   .bare_y = true};
    frame_begin(&frame);
    for (int lane = 0; lane < lanes; lane++) {
        draw_lane(&frame, track, marks[lane], lane);
    }
    if (track->outcome.violations) {
        frame_key(&frame, KEY_LINE, "bad dashed", "first violation");
    }
    end_chart(&frame, track);
}

void draw_status(const Scene *scene, const Track *track) {
    draw_marks(scene, track, false);
}

void draw_inner_events(const Scene *scene, const Track *track) {
    draw_marks(scene, track, true);
}
