#include "run/world.h"

#include <string.h>

static int cells_before(const Model *model, int table) {
    int count = 0;
    for (int i = 0; i < table; i++) {
        count += model->tables[i].capacity * (model->tables[i].column_count + 1);
    }
    return count;
}

double *world_slot(const World *world, int table, int slot) {
    const Model *model = world->plugin.model;
    return world->cells + cells_before(model, table) +
           slot * (model->tables[table].column_count + 1);
}

World *world_create(Plugin plugin) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    World *world = NEW(arena, World, 1);
    *world = (World){.plugin = plugin,
                     .x = NEW(arena, double, model->state_count),
                     .parameters = NEW(arena, double, model->parameter_count),
                     .true_parameters = NEW(arena, double, model->parameter_count),
                     .cell_count = cells_before(model, model->table_count),
                     .disturbance = NEW(arena, double, model->state_count),
                     .pushes = NEW(arena, double, model->state_count),
                     .margins = NEW(arena, double, model->row_count + model->limit_row_count),
                     .scratch = NEW(arena, double, 4 * model->state_count)};
    world->cells = NEW(arena, double, world->cell_count);
    for (int i = 0; i < model->table_count; i++) {
        world->tables_move |= model->tables[i].moves;
    }
    for (int i = 0; i < model->state_count; i++) {
        world->pushed |= model->uncertainty.disturbance[i] != ZERO;
    }
    return world;
}

static void reset_tables(World *world) {
    const Model *model = world->plugin.model;
    memset(world->cells, 0, sizeof(double) * (size_t)world->cell_count);
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        for (int slot = 0; slot < table->row_count; slot++) {
            double *cells = world_slot(world, i, slot);
            memcpy(cells, table->cells + slot * table->column_count,
                   sizeof(double) * (size_t)table->column_count);
            cells[table->column_count] = 1;
        }
    }
}

static double *target_of(World *world, const Range *range, int slot) {
    return range->kind == VAR_STATE       ? &world->x[range->index]
           : range->kind == VAR_PARAMETER ? &world->parameters[range->index]
           : range->kind == VAR_COLUMN    ? &world_slot(world, range->table, slot)[range->index]
                                          : &world->t;
}

void world_draw(World *world, const Ranges *ranges, unsigned kinds, Random *random) {
    for (int i = 0; i < ranges->count; i++) {
        const Range *range = &ranges->items[i];
        const int slots =
            range->kind == VAR_COLUMN ? world->plugin.model->tables[range->table].row_count : 1;
        for (int slot = 0; slot < slots && (kinds & USES(range->kind)); slot++) {
            *target_of(world, range, slot) = random_between(random, range->low, range->high);
        }
    }
}

/* A table that the file mentions has just the slots that it mentions. */
static void apply_start(World *world, const Starts *starts, long line, unsigned kinds) {
    const Model *model = world->plugin.model;
    for (int i = 0; i < starts->field_count; i++) {
        const StartField *field = &starts->fields[i];
        if (field->target.kind == VAR_COLUMN && (kinds & USES(VAR_COLUMN))) {
            const Table *table = &model->tables[field->target.table];
            for (int slot = 0; slot < table->capacity; slot++) {
                world_slot(world, field->target.table, slot)[table->column_count] = 0;
            }
        }
    }
    for (int i = 0; i < starts->field_count; i++) {
        const Range *target = &starts->fields[i].target;
        const int slot = starts->fields[i].slot;
        if (kinds & USES(target->kind)) {
            *target_of(world, target, slot) = starts->values[line * starts->field_count + i];
            if (target->kind == VAR_COLUMN) {
                world_slot(world, target->table, slot)[model->tables[target->table].column_count] =
                    1;
            }
        }
    }
}

static void choose(World *world, const RunPlan *plan, long index, unsigned kinds) {
    if (plan->vary) {
        world_draw(world, &world->plugin.model->scenario.vary, kinds, &world->random);
    }
    if (plan->starts) {
        apply_start(world, plan->starts, index % plan->starts->count, kinds);
    }
}

void world_reset(World *world, const RunPlan *plan, long index) {
    const Model *model = world->plugin.model;
    const size_t parameter_bytes = sizeof(double) * (size_t)model->parameter_count;
    world->run = index;
    world->random = random_stream(plan->seed, (uint64_t)index);
    world->error_random = random_stream(plan->seed, ~(uint64_t)index);
    world->t = model->scenario.start_time;
    memset(world->disturbance, 0, sizeof(double) * (size_t)model->state_count);
    memset(world->pushes, 0, sizeof(double) * (size_t)model->state_count);
    memcpy(world->parameters, model->defaults, parameter_bytes);
    reset_tables(world);
    /* The start may be written in the parameters, so they come first. */
    choose(world, plan, index, USES(VAR_PARAMETER));
    world->plugin.plant->start(world->parameters, world->x);
    choose(world, plan, index, ~USES(VAR_PARAMETER));

    memcpy(world->true_parameters, world->parameters, parameter_bytes);
    for (int i = 0; i < model->scenario.plant.count; i++) {
        const Range *range = &model->scenario.plant.items[i];
        world->true_parameters[range->index] =
            random_between(&world->random, range->low, range->high);
    }
}

void world_copy(World *world, const World *from) {
    const Model *model = world->plugin.model;
    const size_t parameter_bytes = sizeof(double) * (size_t)model->parameter_count;
    world->t = from->t;
    memcpy(world->x, from->x, sizeof(double) * (size_t)model->state_count);
    memcpy(world->cells, from->cells, sizeof(double) * (size_t)world->cell_count);
    memcpy(world->parameters, from->parameters, parameter_bytes);
    memcpy(world->true_parameters, from->parameters, parameter_bytes);
}

static void move_table(World *world, int index, double span) {
    const Table *table = &world->plugin.model->tables[index];
    double *cells = world_slot(world, index, 0);
    for (int slot = 0; slot < table->capacity; slot++, cells += table->column_count + 1) {
        double before[MAX_COLUMNS];
        memcpy(before, cells, sizeof(double) * (size_t)table->column_count);
        for (int k = 0; k < table->column_count; k++) {
            double factor = span;
            int order = 1;
            for (int rate = table->columns[k].rate; rate != NO_COLUMN;
                 rate = table->columns[rate].rate) {
                cells[k] += factor * before[rate];
                factor *= span / ++order;
            }
        }
    }
}

/* A bound may depend on the state, so it is found again wherever the rate is. */
static void add_pushes(const World *world, double t, const double *x, double *slope) {
    const int count = world->plugin.model->state_count;
    double *bounds = world->scratch + 3 * count;
    world->plugin.plant->push_bounds(world->true_parameters, t, x, bounds);
    for (int i = 0; i < count; i++) {
        slope[i] += world->pushes[i] * bounds[i];
    }
}

void world_advance(World *world, const double *u, double span) {
    static const double offsets[] = {0, 0.5, 0.5, 1}, shares[] = {1, 2, 2, 1};
    const Model *model = world->plugin.model;
    const int count = model->state_count;
    double *slope = world->scratch, *probe = slope + count, *sum = probe + count;
    for (int stage = 0; stage < 4; stage++) {
        for (int i = 0; i < count; i++) {
            probe[i] = stage ? world->x[i] + offsets[stage] * span * slope[i] : world->x[i];
        }
        const double t = world->t + offsets[stage] * span;
        world->plugin.plant->dynamics(world->true_parameters, t, probe, u, slope);
        if (world->pushed) {
            add_pushes(world, t, probe, slope);
        }
        for (int i = 0; i < count; i++) {
            slope[i] += world->disturbance[i];
            sum[i] = stage ? sum[i] + shares[stage] * slope[i] : slope[i];
        }
    }
    for (int i = 0; i < count; i++) {
        world->x[i] += span / 6 * sum[i];
    }
    for (int i = 0; i < model->table_count; i++) {
        if (model->tables[i].moves) {
            move_table(world, i, span);
        }
    }
    world->t += span;
}

void world_measure(World *world) {
    world->plugin.plant->constraints(world->true_parameters, (const PlantTables *)world->cells,
                                     world->t, world->x, world->margins);
}

int world_violated_row(World *world) {
    const Model *model = world->plugin.model;
    world_measure(world);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int slot = 0; slot < constraint->row_count && !constraint->soft; slot++) {
            if (!(world->margins[constraint->first_row + slot] >= 0)) {
                return constraint->first_row + slot;
            }
        }
    }
    return -1;
}
