#include "report/track.h"

#include <float.h>
#include <string.h>

/* Buckets over time, and cells along each side of the plane: about what the figures can show. */
enum { BUCKETS = 300, BACKGROUND_BUCKETS = 60, CELLS = 240, BACKGROUND_CELLS = 80 };
/* Past this many vertices, a path is not drawn again where it has already been. */
enum { LONG_PATH = 1500 };
static const double RUNAWAY = 20;

void spread_join(Spread *spread, Spread other) {
    extent_include(&spread->calm, other.calm.low);
    extent_include(&spread->calm, other.calm.high);
    extent_include(&spread->all, other.all.low);
    extent_include(&spread->all, other.all.high);
}

Extent spread_view(Spread spread) {
    const Extent calm = spread.calm, all = spread.all;
    const double length = calm.high - calm.low;
    const double size = fmax(length, fmax(fabs(calm.low), fabs(calm.high)));
    if (!(length > 0) || all.high - all.low <= RUNAWAY * size) {
        return all;
    }
    return (Extent){fmax(all.low, calm.low - size), fmin(all.high, calm.high + size)};
}

Vertex plane_point(const Model *model, double t, const double *x) {
    const int *plane = model->scenario.plane;
    return plane[0] < 0 ? (Vertex){t, x[0]} : (Vertex){x[plane[0]], x[plane[1]]};
}

typedef struct {
    Track *track;
    Outcome so_far;
    long step;
    double t;
    /* The path. */
    const Extent *view;
    int cells, cell;
    bool *inked, pen_down;
    Vertex last;
} Recorder;

static void replay(Recorder *recorder, void (*observe)(void *, const Sample *)) {
    Track *track = recorder->track;
    Simulator *simulator = simulator_create(track->plugin);
    simulator->observe = observe;
    simulator->observer = recorder;
    recorder->so_far = outcome_create(track->plugin.model);
    world_reset(simulator->world, track->plan, track->run);
    simulator_run(simulator, track->run, &recorder->so_far);
    track->outcome = recorder->so_far;
    track->parameters = simulator->world->true_parameters;
    track->low = simulator->low;
    track->high = simulator->high;
}

static void spread_add(const Recorder *recorder, Spread *spread, double value) {
    extent_include(&spread->all, value);
    if (!recorder->so_far.violations || recorder->step == 0) {
        extent_include(&spread->calm, value);
    }
}

static void survey_sample(void *observer, const Sample *sample) {
    Recorder *recorder = observer;
    Track *track = recorder->track;
    const Model *model = track->plugin.model;
    const Vertex at = plane_point(model, sample->world->t, sample->world->x);
    spread_add(recorder, &track->plane[0], at.x);
    spread_add(recorder, &track->plane[1], at.y);
    for (int row = 0; row < model->row_count && !track->background; row++) {
        /* A lifted h can be positive while its constraint is broken. */
        const double margin = sample->world->margins[row];
        const double value = margin < 0 ? fmin(margin, sample->h[row]) : sample->h[row];
        track->row_least[row] = value < track->row_least[row] ? value : track->row_least[row];
    }
    if (!recorder->so_far.violations) {
        track->key_step = recorder->step + 1;
    }
    recorder->step++;
}

void track_survey(Track *track) {
    const Model *model = track->plugin.model;
    track->plane[0] = track->plane[1] = NO_SPREAD;
    track->row_least = NEW(model->context->arena, double, model->row_count);
    for (int row = 0; row < model->row_count; row++) {
        track->row_least[row] = INFINITY;
    }
    replay(&(Recorder){.track = track}, survey_sample);
    track->samples = track->outcome.steps + track->outcome.skipped;
    if (track->key_step >= track->samples) {
        track->key_step = track->samples - 1;
    }
}

static void keep(const Recorder *recorder, Series *series, double value) {
    const Track *track = recorder->track;
    if (!series->vertices) {
        series->vertices =
            NEW(track->plugin.model->context->arena, Vertex, 2 * track->bucket_count);
        series->spread = NO_SPREAD;
        for (int i = 0; i < 2 * track->bucket_count; i++) {
            series->vertices[i] = (Vertex){NAN, NAN};
        }
    }
    if (!(fabs(value) < DBL_MAX)) {
        return;
    }
    spread_add(recorder, &series->spread, value);
    Vertex *pair = &series->vertices[2 * (recorder->step / track->stride)];
    const Vertex vertex = {recorder->t, value};
    const int higher = pair[1].y > pair[0].y;
    if (isnan(pair[0].y)) {
        pair[0] = pair[1] = vertex;
    } else if (value >= pair[higher].y || value <= pair[!higher].y) {
        pair[0] =
            pair[0].y == pair[1].y ? pair[0] : pair[value >= pair[higher].y ? !higher : higher];
        pair[1] = vertex;
    }
}

static void keep_group(const Recorder *recorder, RowGroup *group, const Sample *sample) {
    const Constraint *constraint = group->constraint;
    double least = NAN;
    int shown = 0;
    for (int row = constraint->first_row; row < constraint->first_row + constraint->row_count;
         row++) {
        if (shown < group->count && group->rows[shown] == row) {
            keep(recorder, &group->h[shown], sample->h[row]);
            keep(recorder, &group->weights[shown++], sample->weights[row]);
        } else {
            least = fmin(least, sample->h[row]);
        }
    }
    keep(recorder, &group->least_hidden, least);
}

static void keep_details(const Recorder *recorder, const Sample *sample) {
    Track *track = recorder->track;
    for (int j = 0; j < track->plugin.model->input_count && j < MOST_INPUTS; j++) {
        keep(recorder, &track->inputs[j], sample->u[j]);
        keep(recorder, &track->nominal[j], sample->nominal[j]);
    }
    for (int i = 0; i < track->group_count; i++) {
        keep_group(recorder, &track->groups[i], sample);
    }
    /* With no active hard row these hold the largest number of the filter's type. */
    keep(recorder, &track->H, sample->report.H < 1e37 ? sample->report.H : NAN);
    keep(recorder, &track->b, sample->report.b > -1e37 ? sample->report.b : NAN);
    unsigned *marks = &track->marks[recorder->step / track->stride];
    *marks |= 1U << sample->report.status;
    for (int i = 0; i < EVENT_COUNT; i++) {
        *marks |= (unsigned)(sample->report.events[i] != 0) << (STEP_STATUS_COUNT + i);
    }
}

static double nearest_margin(const World *world, int index) {
    const Constraint *constraint = &world->plugin.model->constraints[index];
    double least = INFINITY;
    for (int k = 0; k < constraint->row_count; k++) {
        least = fmin(least, world->margins[constraint->first_row + k]);
    }
    return least;
}

static int cell_along(Extent view, int cells, double value) {
    return (int)fmax(0, fmin(cells - 1, (value - view.low) / (view.high - view.low) * cells));
}

/* Keeps a sample from each cell that the path enters. Thinning by time instead would join far
 * samples with chords, which could cut through an obstacle that the plant went round. */
static void keep_path(Recorder *recorder, Vertex at) {
    Track *track = recorder->track;
    Arena *arena = track->plugin.model->context->arena;
    const int cell = cell_along(recorder->view[0], recorder->cells, at.x) * recorder->cells +
                     cell_along(recorder->view[1], recorder->cells, at.y);
    const bool needed = recorder->step == 0 || recorder->step == track->key_step ||
                        recorder->step == track->samples - 1;
    if (cell == recorder->cell && !needed) {
        return;
    }
    const bool draws = needed || !recorder->inked[cell] || track->path_count < LONG_PATH;
    if (draws && !recorder->pen_down) {
        *APPEND(arena, track->path, track->path_count) = (Vertex){NAN, NAN};
        *APPEND(arena, track->path, track->path_count) = recorder->last;
    }
    if (draws) {
        *APPEND(arena, track->path, track->path_count) = at;
    }
    recorder->inked[cell] = true;
    recorder->pen_down = draws;
    recorder->cell = cell;
    recorder->last = at;
}

static double *copy_of(Arena *arena, const double *values, int count) {
    return memcpy(NEW(arena, double, count), values, sizeof(double) * (size_t)count);
}

static Moment moment_of(const Track *track, const Sample *sample) {
    const World *world = sample->world;
    const FilterPlugin *filter = track->plugin.filter;
    const int states = track->plugin.model->state_count;
    Arena *arena = track->plugin.model->context->arena;
    Moment moment = {.t = world->t,
                     .x = copy_of(arena, world->x, states),
                     .cells = copy_of(arena, world->cells, world->cell_count)};
    if (filter && filter->read_tube && !track->background) {
        moment.tube = NEW(arena, double, filter->tube_length *(2 + 2 * states));
        moment.piece_count = filter->read_tube(sample->controller, moment.tube);
    }
    return moment;
}

static void record_sample(void *observer, const Sample *sample) {
    Recorder *recorder = observer;
    Track *track = recorder->track;
    const World *world = sample->world;
    const Model *model = track->plugin.model;
    recorder->t = world->t;
    for (int i = 0; i < model->state_count && i < MOST_STATES; i++) {
        keep(recorder, &track->states[i], world->x[i]);
    }
    for (int i = 0; i < track->limits->count; i++) {
        keep(recorder, &track->margins[i], nearest_margin(world, track->limits->constraints[i]));
    }
    keep_path(recorder, plane_point(model, world->t, world->x));
    for (int i = 0; i < MOMENTS; i++) {
        if (recorder->step == track->key_step * i / (MOMENTS - 1)) {
            track->moments[i] = moment_of(track, sample);
        }
    }
    if (!track->background) {
        keep_details(recorder, sample);
    }
    recorder->step++;
}

void track_record(Track *track, const Extent view[2]) {
    Arena *arena = track->plugin.model->context->arena;
    const long steps = track->samples;
    const int buckets = track->background ? BACKGROUND_BUCKETS : BUCKETS;
    const int cells = track->background ? BACKGROUND_CELLS : CELLS;
    track->stride = (steps + buckets - 1) / buckets;
    track->bucket_count = steps ? (int)((steps + track->stride - 1) / track->stride) : 0;
    track->marks = NEW(arena, unsigned, track->bucket_count);
    choose_rows(track);
    Recorder recorder = {.track = track,
                         .view = view,
                         .cells = cells,
                         .inked = NEW(arena, bool, cells *cells),
                         .pen_down = true};
    replay(&recorder, record_sample);
}
