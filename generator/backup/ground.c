#include "backup/ground.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/reader.h"

enum { START_COUNT = 24, CORNER_COUNT = 12, PATH_COUNT = 24, SPOTS_A_PATH = 4, WIDE_COUNT = 96 };
enum { HARD_COUNT = 32, SCREENED_STARTS = 400, SCREENED_STEPS = 1000000 };
enum { ATTEMPTS = 20, KICK_STEPS = 50 };
static const double KICK_SHARE = 0.05;             /* of the scenario's duration */
static const double LEAST_ROOM = 5e-5, NEAR = 0.2; /* of a constraint's size */

double to_digits(double number, int digits) {
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, number);
    return strtod(text, NULL);
}

const char *let_name(const Model *model, Expr expr) {
    const char *name = model->graph->nodes[expr].name;
    const Symbol *symbol = name ? map_get(&model->symbols, name) : NULL;
    return symbol && symbol->kind == SYMBOL_LET && symbol->expr == expr ? name : NULL;
}

bool uses_state(const Model *model, Expr expr, int state) {
    return model->graph->nodes[expr].states.bits[state / 64] >> state % 64 & 1;
}

double nearest_margin(const Constraint *constraint, const double *margins) {
    double nearest = DBL_MAX;
    for (int slot = 0; slot < constraint->row_count; slot++) {
        const double margin = margins[constraint->first_row + slot];
        nearest = isnan(margin) ? -INFINITY : margin < nearest ? margin : nearest;
    }
    return nearest;
}

void spot_load(World *world, const Spot *spot) {
    const Model *model = world->plugin.model;
    const size_t parameter_bytes = sizeof(double) * (size_t)model->parameter_count;
    world->t = spot->t;
    memcpy(world->x, spot->x, sizeof(double) * (size_t)model->state_count);
    memcpy(world->parameters, spot->parameters, parameter_bytes);
    memcpy(world->true_parameters, spot->parameters, parameter_bytes);
    memcpy(world->cells, spot->cells, sizeof(double) * (size_t)world->cell_count);
    memset(world->pushes, 0, sizeof(double) * (size_t)model->state_count);
}

const Spot *random_spot(Ground *ground) {
    return &ground->spots[random_bits(&ground->random) % (uint64_t)ground->spot_count];
}

static Spot spot_of(const Ground *ground, const World *world, bool start) {
    const Model *model = ground->model;
    return (Spot){world->t, copy_of(ground->arena, world->x, model->state_count),
                  copy_of(ground->arena, world->parameters, model->parameter_count),
                  copy_of(ground->arena, world->cells, world->cell_count), start};
}

static bool is_inside(World *world) {
    bool finite = true;
    for (int i = 0; i < world->plugin.model->state_count; i++) {
        finite &= isfinite(world->x[i]) != 0;
    }
    return finite && world_violated_row(world) < 0;
}

static bool keep_if_inside(Ground *ground, bool start) {
    const bool inside = is_inside(ground->world);
    if (inside) {
        const Spot spot = spot_of(ground, ground->world, start);
        *APPEND(ground->arena, ground->spots, ground->spot_count) = spot;
    }
    return inside;
}

typedef struct {
    Ground *ground;
    long step, wanted[SPOTS_A_PATH];
} Picker;

static void pick_spots(void *observer, const Sample *sample) {
    Picker *picker = observer;
    for (int i = 0; i < SPOTS_A_PATH; i++) {
        if (picker->wanted[i] == picker->step) {
            world_copy(picker->ground->world, sample->world);
            keep_if_inside(picker->ground, false);
        }
    }
    picker->step++;
}

/* Most are from shortly before the nominal law's first violation, where escapes differ. */
static void add_path(Ground *ground, const Course *course, Track *track, long number) {
    const Model *model = ground->model;
    Simulator *simulator = track->unfiltered;
    Picker picker = {.ground = ground};
    for (int pass = 0; pass < 2; pass++) {
        simulator->observe = pass ? pick_spots : NULL;
        simulator->observer = &picker;
        course_start(course, track, simulator->world, (Case){CASE_TRAINING, number});
        simulator_run(simulator, number, &track->outcome);
        simulator->observer = NULL;
        const Outcome *outcome = &track->outcome;
        const double safe = outcome->violation_time - model->scenario.start_time;
        ground->pressing = fmax(ground->pressing, outcome->violations ? safe : outcome->seconds);
        for (int i = 0; i < SPOTS_A_PATH; i++) {
            const double share = random_between(&ground->random, 0, 1);
            picker.wanted[i] =
                lround(i && outcome->violations ? (1 - share * share) * safe / model->period
                                                : share * (double)outcome->steps);
        }
    }
}

/* The few starts that a guard refuses are seldom in a small sample. They are among those from which
 * the nominal law breaks a limit soonest. */
static void add_hard_starts(Ground *ground, const Course *course, Track *track) {
    track->unfiltered->observe = NULL;
    track->unfiltered->stop_at_violation = true;
    double times[SCREENED_STARTS] = {0};
    int count = 0;
    for (long steps = 0; count < SCREENED_STARTS && steps < SCREENED_STEPS; count++) {
        course_start(course, track, track->unfiltered->world, (Case){CASE_TRAINING, count});
        simulator_run(track->unfiltered, count, &track->outcome);
        times[count] = track->outcome.violations ? track->outcome.violation_time : INFINITY;
        steps += track->outcome.steps;
    }
    for (int kept = 0; kept < HARD_COUNT; kept++) {
        int soonest = 0;
        for (int i = 1; i < count; i++) {
            soonest = times[i] < times[soonest] ? i : soonest;
        }
        if (isfinite(times[soonest])) {
            times[soonest] = INFINITY;
            course_start(course, track, ground->world, (Case){CASE_TRAINING, soonest});
            keep_if_inside(ground, false);
        }
    }
}

static void add_runs(Ground *ground, const Course *course, Track *track) {
    if (course_has_own_start(course, track)) {
        course_start(course, track, ground->world, (Case){CASE_OWN, 0});
        keep_if_inside(ground, true);
    }
    for (int i = 0; i < START_COUNT + CORNER_COUNT; i++) {
        const bool corner = i >= START_COUNT;
        course_start(course, track, ground->world, (Case){corner ? CASE_STRESS : CASE_TRAINING, i});
        keep_if_inside(ground, true);
    }
    for (int i = 0; i < PATH_COUNT; i++) {
        add_path(ground, course, track, i);
    }
    add_hard_starts(ground, course, track);
}

static void draw_corner(Ground *ground, double *u) {
    for (int j = 0; j < ground->model->input_count; j++) {
        u[j] = random_bits(&ground->random) & 1 ? ground->high[j] : ground->low[j];
    }
}

/* Holds a corner of the inputs for a while, which moves states that the nominal law leaves alone.
 */
static void kick(Ground *ground, int attempt) {
    const Model *model = ground->model;
    double u[MAX_INPUTS];
    draw_corner(ground, u);
    const double span = KICK_SHARE * model->scenario.duration * pow(0.6, attempt) *
                        random_between(&ground->random, 0.3, 1);
    for (int step = 0; step < KICK_STEPS && is_inside(ground->world); step++) {
        make_lawful(ground, ground->world, u);
        world_advance(ground->world, u, span / KICK_STEPS);
    }
}

static void add_wide_spots(Ground *ground) {
    const Model *model = ground->model;
    const uint64_t near_count = (uint64_t)ground->near_count;
    /* A tube costs much more than a flight. */
    for (int i = 0; i < WIDE_COUNT * (model->uncertainty.given ? 1 : 4); i++) {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            spot_load(ground->world, &ground->spots[random_bits(&ground->random) % near_count]);
            if (model->domain.count && i % 4) {
                world_draw(ground->world, &model->domain, ~0U, &ground->random);
            } else {
                kick(ground, attempt);
            }
            if (keep_if_inside(ground, false)) {
                break;
            }
        }
    }
}

static void find_sizes(Ground *ground) {
    const Model *model = ground->model;
    for (int i = 0; i < model->state_count; i++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < ground->spot_count; k++) {
            low = fmin(low, ground->spots[k].x[i]);
            high = fmax(high, ground->spots[k].x[i]);
        }
        ground->middles[i] = (low + high) / 2;
        ground->sizes[i] = high > low ? (high - low) / 2 : low != 0 ? fabs(low) : 1;
    }
    for (int k = 0; k < ground->spot_count; k++) {
        spot_load(ground->world, &ground->spots[k]);
        world_measure(ground->world);
        for (int i = 0; i < model->constraint_count; i++) {
            const double margin = nearest_margin(&model->constraints[i], ground->world->margins);
            ground->margin_sizes[i] = fmax(ground->margin_sizes[i], margin < DBL_MAX ? margin : 0);
        }
    }
    for (int i = 0; i < model->constraint_count; i++) {
        ground->margin_sizes[i] = ground->margin_sizes[i] > 0 ? ground->margin_sizes[i] : 1;
        ground->least_rooms[i] = LEAST_ROOM * ground->margin_sizes[i];
    }
}

static void find_relevance(Ground *ground) {
    const Model *model = ground->model;
    const int count = model->state_count;
    for (int k = 0; k < model->constraint_count; k++) {
        const Constraint *constraint = &model->constraints[k];
        for (int i = 0; i < count && !constraint->soft; i++) {
            ground->relevant[i] = ground->constrained[i] |=
                uses_state(model, constraint->margin, i);
            ground->timed |= uses_of(model->graph, constraint->margin) & USES(VAR_TIME);
        }
    }
    for (int pass = 0; pass < count; pass++) {
        for (int k = 0; k < count; k++) {
            for (int i = 0; i < count && ground->relevant[k]; i++) {
                ground->relevant[i] |= uses_state(model, model->states[k].derivative, i);
                ground->timed |=
                    uses_of(model->graph, model->states[k].derivative) & USES(VAR_TIME);
            }
        }
    }
}

static double *margins_after(Ground *ground, const Spot *spot, const double *u, int halves,
                             double span, Arena *scratch) {
    spot_load(ground->world, spot);
    for (int i = 0; i < halves; i++) {
        world_advance(ground->world, u, span);
    }
    world_measure(ground->world);
    return copy_of(scratch, ground->world->margins, ground->model->row_count);
}

/* A guard on points sees the samples alone, through one Runge-Kutta step for each. */
static void allow_for_sampling(Ground *ground, const Spot *spot, Arena *scratch) {
    const Model *model = ground->model;
    double u[MAX_INPUTS];
    draw_corner(ground, u);
    const double *before = margins_after(ground, spot, u, 0, 0, scratch);
    const double *midway = margins_after(ground, spot, u, 1, model->period / 2, scratch);
    const double *after = margins_after(ground, spot, u, 2, model->period / 2, scratch);
    const double *predicted = margins_after(ground, spot, u, 1, model->period, scratch);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int row = constraint->first_row; row < constraint->first_row + constraint->row_count;
             row++) {
            if (before[row] < ground->margin_sizes[i] / 2 && after[row] >= 0) {
                const double dip = (before[row] + after[row]) / 2 - midway[row];
                const double error = fabs(predicted[row] - after[row]);
                ground->least_rooms[i] = fmax(ground->least_rooms[i], 2 * dip + 8 * error);
            }
        }
    }
}

static void note_slopes(Ground *ground, const Spot *spot, Arena *scratch) {
    const Model *model = ground->model;
    const double *here = margins_after(ground, spot, NULL, 0, 0, scratch);
    for (int i = 0; i < model->state_count; i++) {
        const double step = 1e-4 * ground->sizes[i];
        ground->world->x[i] += step;
        world_measure(ground->world);
        ground->world->x[i] = spot->x[i];
        for (int k = 0; k < model->constraint_count; k++) {
            const double margin = nearest_margin(&model->constraints[k], here);
            const double moved = nearest_margin(&model->constraints[k], ground->world->margins);
            if (margin < NEAR * ground->margin_sizes[k]) {
                AT(ground->slopes, k, i) =
                    fmax(AT(ground->slopes, k, i), fabs(moved - margin) / step);
            }
        }
    }
}

static double rate_at(const Ground *ground, const Spot *spot, Arena *scratch) {
    const int count = ground->model->state_count;
    const Trim here = {NEW(scratch, double, count + ground->model->input_count), spot->parameters,
                       NULL};
    memcpy(here.values, spot->x, sizeof(double) * (size_t)count);
    const Matrix slopes = trim_slopes(ground, here, scratch);
    const Matrix square = matrix_create(scratch, count, count);
    for (int i = 0; i < count * count; i++) {
        square.cells[i] = AT(slopes, i / count, i % count);
    }
    return matrix_spectral_radius(square);
}

Ground *ground_survey(Plugin plugin, const Course *course) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    Ground *ground = NEW(arena, Ground, 1);
    *ground = (Ground){.model = model,
                       .arena = arena,
                       .world = world_create(plugin),
                       .interpreter = interpreter_create(model),
                       .slopes = matrix_create(arena, model->constraint_count, model->state_count),
                       .random = random_stream(course->plan.seed, UINT64_MAX - 1),
                       .middles = NEW(arena, double, model->state_count),
                       .sizes = NEW(arena, double, model->state_count),
                       .constrained = NEW(arena, bool, model->state_count),
                       .relevant = NEW(arena, bool, model->state_count),
                       .low = NEW(arena, double, model->input_count),
                       .high = NEW(arena, double, model->input_count),
                       .limit_sizes = NEW(arena, double, model->row_count + model->limit_row_count),
                       .margin_sizes = NEW(arena, double, model->constraint_count),
                       .least_rooms = NEW(arena, double, model->constraint_count)};
    plugin.plant->bounds_at(model->defaults, model->scenario.start_time, model->scenario.start,
                            ground->low, ground->high);
    add_runs(ground, course, tracks_create(plugin));
    if (ground->spot_count == 0) {
        return ground;
    }
    ground->near_count = ground->spot_count;
    add_wide_spots(ground);
    ground->search_count = (int)fmin(ground->near_count + WIDE_COUNT, ground->spot_count);
    find_sizes(ground);
    find_relevance(ground);
    for (int i = 0; i < ground->spot_count; i++) {
        Arena scratch = {0};
        allow_for_sampling(ground, &ground->spots[i], &scratch);
        ground->quickest +=
            fmax(rate_at(ground, &ground->spots[i], &scratch), 0) / ground->spot_count;
        note_slopes(ground, &ground->spots[i], &scratch);
        arena_release(&scratch);
    }
    return ground;
}
