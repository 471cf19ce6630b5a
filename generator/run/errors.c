#include "run/errors.h"

#include <math.h>
#include <string.h>

/* A bound is this many standard deviations of a Gaussian error. */
static const double DEVIATIONS = 3;

Errors *errors_create(World *world) {
    const Model *model = world->plugin.model;
    const Uncertainty *declared = &model->uncertainty;
    Arena *arena = model->context->arena;
    int cells = 0;
    for (int i = 0; i < declared->cell_count; i++) {
        cells += model->tables[declared->cells[i].table].capacity;
    }
    Errors *errors = NEW(arena, Errors, 1);
    *errors = (Errors){.world = world,
                       .shares = {.readings = NEW(arena, double, model->state_count),
                                  .pushes = NEW(arena, double, model->state_count),
                                  .cells = NEW(arena, double, cells),
                                  .parameters = NEW(arena, double, declared->parameters.count),
                                  .cell_count = cells},
                       .seen_cells = cells ? NEW(arena, double, world->cell_count) : world->cells,
                       .overruled = NEW(arena, bool, declared->parameters.count),
                       .bounds = NEW(arena, double, model->state_count + cells),
                       .aim = aim_create(world)};
    for (int i = 0; i < declared->parameters.count; i++) {
        for (int k = 0; k < model->scenario.plant.count; k++) {
            errors->overruled[i] |=
                model->scenario.plant.items[k].index == declared->parameters.items[i].index;
        }
    }
    return errors;
}

static bool is_random(ErrorKind kind) {
    return kind == ERRORS_UNIFORM || kind == ERRORS_GAUSSIAN;
}

static void draw(Errors *errors, ErrorKind kind, double *shares, int count) {
    Random *random = &errors->world->error_random;
    for (int i = 0; i < count; i++) {
        shares[i] = kind == ERRORS_UNIFORM    ? random_between(random, -1, 1)
                    : kind == ERRORS_GAUSSIAN ? random_normal(random) / DEVIATIONS
                    : random_bits(random) & 1 ? 1
                                              : -1;
    }
}

static void update_scale(Errors *errors) {
    const World *world = errors->world;
    errors->scale = world->plugin.plant->error_scale(world->parameters, world->t, world->x);
}

/* The error of a parameter, which the scale multiplies, is its distance from the program's. */
static void set_parameters(Errors *errors) {
    World *world = errors->world;
    const Ranges *ranges = &world->plugin.model->uncertainty.parameters;
    for (int i = 0; i < ranges->count; i++) {
        const Range *range = &ranges->items[i];
        const double place = (1 + errors->shares.parameters[i]) / 2;
        const double value = fmin(range->low + place * (range->high - range->low), range->high);
        if (!errors->overruled[i]) {
            world->true_parameters[range->index] =
                value + (errors->scale - 1) * (value - world->parameters[range->index]);
        }
    }
}

/* An aimed run starts at a corner too, and an error that cannot be aimed stays there. */
void errors_begin(Errors *errors) {
    const Model *model = errors->world->plugin.model;
    const Shares *shares = &errors->shares;
    const int chosen = model->scenario.errors;
    const ErrorKind kind = chosen == ERRORS_MIXED ? errors->world->run % ERRORS_GAUSSIAN : chosen;
    errors->kind = kind;
    draw(errors, kind, shares->readings, model->state_count);
    draw(errors, kind, shares->pushes, model->state_count);
    draw(errors, kind, shares->cells, shares->cell_count);
    draw(errors, is_random(kind) ? ERRORS_UNIFORM : kind, shares->parameters,
         model->uncertainty.parameters.count);
    update_scale(errors);
    set_parameters(errors);
    aim_begin(errors->aim);
}

/* Rounding must not take a reading past its bound. */
static double misread(double truth, double error) {
    const double reading = truth + error;
    return fabs(reading - truth) > fabs(error) ? nextafter(reading, truth) : reading;
}

static void read_cells(Errors *errors) {
    const World *world = errors->world;
    const Model *model = world->plugin.model;
    const double *share = errors->shares.cells, *bound = errors->bounds;
    world->plugin.plant->cell_bounds(world->true_parameters, (const PlantTables *)world->cells,
                                     world->t, world->x, errors->bounds);
    memcpy(errors->seen_cells, world->cells, sizeof(double) * (size_t)world->cell_count);
    for (int i = 0; i < model->uncertainty.cell_count; i++) {
        const CellError *error = &model->uncertainty.cells[i];
        const Table *table = &model->tables[error->table];
        double *cell = errors->seen_cells + (world_slot(world, error->table, 0) - world->cells) +
                       error->column;
        for (int slot = 0; slot < table->capacity; slot++, cell += table->column_count + 1) {
            *cell = misread(*cell, errors->scale * *share++ * *bound++);
        }
    }
}

void errors_read(Errors *errors, long period, const double *u, double *measured) {
    const World *world = errors->world;
    const int count = world->plugin.model->state_count;
    Shares *shares = &errors->shares;
    update_scale(errors);
    if (is_random(errors->kind)) {
        draw(errors, errors->kind, shares->readings, count);
        draw(errors, errors->kind, shares->cells, shares->cell_count);
    } else if (errors->kind == ERRORS_AIMED) {
        aim_readings_and_pushes(errors->aim, period, u, shares);
    }
    world->plugin.plant->reading_bounds(world->true_parameters, world->t, world->x, errors->bounds);
    for (int i = 0; i < count; i++) {
        measured[i] = misread(world->x[i], errors->scale * shares->readings[i] * errors->bounds[i]);
    }
    if (shares->cell_count) {
        read_cells(errors);
    }
}

void errors_act(Errors *errors, bool new_pushes, const double *u) {
    World *world = errors->world;
    const Model *model = world->plugin.model;
    if (new_pushes && is_random(errors->kind)) {
        draw(errors, errors->kind, errors->shares.pushes, model->state_count);
    }
    if (errors->kind == ERRORS_AIMED && model->uncertainty.parameters.count) {
        aim_parameters(errors->aim, u, &errors->shares);
    }
    set_parameters(errors);
    for (int i = 0; i < model->state_count; i++) {
        world->pushes[i] = errors->scale * errors->shares.pushes[i];
    }
}
