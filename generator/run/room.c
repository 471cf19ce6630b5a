/* Room is measured where each run came nearest to the constraint, for the barrier and for the
 * guard. The larger loss is the one that the plant feels. */
#include "run/room.h"

#include <math.h>
#include <stdlib.h>

enum { RETREATS = 24, ADVANCES = 12, HALVINGS = 18 };

typedef struct {
    const Visits *visits;
    Simulator *filter, *twin;
    World *world;
    int row;
    double size;           /* of the constraint's margin */
    double *inside, *step; /* by state */
    double *tube;
} Probe;

const Model *exact_twin(const Model *model) {
    Context *context = model->context;
    Value *document = value_copy(context->arena, model->document);
    document_set(context, document, "uncertainty=null");
    context->mute_warnings = true;
    const Model *twin = model_build(context, document);
    context->mute_warnings = false;
    return twin;
}

static const FilterPlugin *start_afresh(Simulator *filter, const World *world) {
    const FilterPlugin *code = filter->world->plugin.filter;
    code->init(filter->controller);
    code->load(filter->controller, world->parameters, world->cells);
    return code;
}

static StepStatus step_afresh(Simulator *filter, const World *world) {
    const FilterPlugin *code = start_afresh(filter, world);
    StepReport report;
    world->plugin.plant->nominal(world->parameters, world->t, world->x, filter->nominal);
    code->step(filter->controller, world->t, world->x, filter->nominal, filter->u, &report);
    code->read_row_values(filter->controller, filter->h, filter->weights);
    return report.status;
}

static bool is_recoverable(Simulator *filter, const World *world) {
    return start_afresh(filter, world)->recoverable(filter->controller, world->t, world->x) >= 0;
}

static double margin_of(const Probe *probe) {
    world_measure(probe->world);
    return probe->world->margins[probe->row];
}

static bool barrier_accepts(Simulator *filter, const Probe *probe) {
    return step_afresh(filter, probe->world) != BAD_VALUE_STEP && filter->h[probe->row] >= 0;
}

static bool guard_accepts(Simulator *filter, const Probe *probe) {
    return is_recoverable(filter, probe->world);
}

/* Sets `inside` to the state, and `step` to the move that takes 1 from the margin. States move in
 * proportion to their ranges in the runs, so that their units do not matter. */
static void aim_at_row(Probe *probe) {
    const Outcome *outcome = &probe->visits->outcome;
    const int count = probe->world->plugin.model->state_count;
    double *x = probe->world->x, loss = 0;
    const double margin = margin_of(probe);
    for (int i = 0; i < count; i++) {
        const double range = outcome->highest[i] - outcome->lowest[i];
        const double size = range > 1e-6 * fabs(x[i]) && isfinite(range) ? range : 1 + fabs(x[i]);
        probe->inside[i] = x[i];
        x[i] += 1e-6 * size;
        const double slope = (margin_of(probe) - margin) / 1e-6;
        x[i] = probe->inside[i];
        probe->step[i] = -slope * size;
        loss += slope * slope;
    }
    for (int i = 0; i < count; i++) {
        probe->step[i] /= loss;
    }
}

static void move(Probe *probe, double amount) {
    for (int i = 0; i < probe->world->plugin.model->state_count; i++) {
        probe->world->x[i] = probe->inside[i] + amount * probe->step[i];
    }
}

typedef bool (*Judge)(Simulator *filter, const Probe *probe);

/* Backs away from the constraint until the state is accepted. Returns whether it ever is. */
static bool retreat(Simulator *filter, Probe *probe, Judge accepts) {
    aim_at_row(probe);
    for (int i = 0; i < RETREATS; i++) {
        if (accepts(filter, probe)) {
            return true;
        }
        move(probe, -ldexp(probe->size, i + 4 - RETREATS));
    }
    return false;
}

/* Moves straight at the constraint as far as is accepted, and returns the margin there, or NaN. A
 * barrier accepts a state past the limit if the plant is moving away from it. */
static double find_edge(Simulator *filter, Probe *probe, Judge accepts) {
    if (!retreat(filter, probe, accepts)) {
        return NAN;
    }
    for (int i = 0; i < ADVANCES; i++) {
        double near = 0, far = ldexp(probe->size, i + 4 - ADVANCES);
        aim_at_row(probe);
        move(probe, far);
        if (accepts(filter, probe)) {
            continue;
        }
        for (int k = 0; k < HALVINGS; k++) {
            const double middle = (near + far) / 2;
            move(probe, middle);
            *(accepts(filter, probe) ? &near : &far) = middle;
        }
        move(probe, near);
        return margin_of(probe);
    }
    return NAN;
}

static double barrier_loss(Probe *probe) {
    const double kept = find_edge(probe->filter, probe, barrier_accepts);
    return isnan(kept) ? NAN : kept - find_edge(probe->twin, probe, barrier_accepts);
}

/* What the margin loses at the worse end of one value's range. */
static double loss_over(const Probe *probe, double *value, double low, double high) {
    const double kept = *value, margin = margin_of(probe);
    *value = low;
    const double at_low = margin_of(probe);
    *value = high;
    const double at_high = margin_of(probe);
    *value = kept;
    return margin - fmin(margin, fmin(at_low, at_high));
}

/* To the errors in the constraint's own parameters and cells, which the tube's boxes leave out. */
static double direct_loss(const Probe *probe) {
    World *world = probe->world;
    const Model *model = world->plugin.model;
    const Uncertainty *declared = &model->uncertainty;
    const Constraint *constraint = constraint_of_row(model, probe->row);
    const int slot = probe->row - constraint->first_row;
    double loss = 0, *bounds = probe->filter->errors->bounds;
    for (int i = 0; i < declared->parameters.count; i++) {
        const Range *range = &declared->parameters.items[i];
        loss += loss_over(probe, &world->true_parameters[range->index], range->low, range->high);
    }
    world->plugin.plant->cell_bounds(world->parameters, (const PlantTables *)world->cells, world->t,
                                     world->x, bounds);
    for (int i = 0; i < declared->cell_count; i++) {
        const CellError *error = &declared->cells[i];
        if (error->table == constraint->table) {
            double *cell = &world_slot(world, error->table, slot)[error->column];
            loss += loss_over(probe, cell, *cell - bounds[slot], *cell + bounds[slot]);
        }
        bounds += model->tables[error->table].capacity;
    }
    return loss;
}

/* Puts the world in the middle of a piece of the tube, with its tables as they will be then. */
static const double *enter_piece(const Probe *probe, int index) {
    World *world = probe->world;
    const int states = world->plugin.model->state_count;
    const double *piece = probe->tube + index * (2 + 2 * states);
    world_advance(world, probe->filter->u, (piece[0] + piece[1]) / 2 - world->t);
    for (int i = 0; i < states; i++) {
        world->x[i] = (piece[2 + 2 * i] + piece[3 + 2 * i]) / 2;
    }
    return piece + 2;
}

static int read_tube(const Probe *probe) {
    step_afresh(probe->filter, probe->world);
    return probe->world->plugin.filter->read_tube(probe->filter->controller, probe->tube);
}

/* How much nearer the constraint the tube comes than the path along its middle. */
static double width_of_tube(const Probe *probe) {
    const double direct = direct_loss(probe);
    double middle = margin_of(probe), edge = middle;
    for (int k = 0, count = read_tube(probe); k < count; k++) {
        const double *box = enter_piece(probe, k);
        double margin = margin_of(probe);
        middle = fmin(middle, margin);
        for (int i = 0; i < probe->world->plugin.model->state_count; i++) {
            margin -= loss_over(probe, &probe->world->x[i], box[2 * i], box[2 * i + 1]);
        }
        edge = fmin(edge, margin);
    }
    return middle - edge + direct;
}

/* The hard constraint of whose largest margin the escape leaves the least share. */
static const Constraint *tightest_on_escape(const Probe *probe) {
    const Model *model = probe->world->plugin.model;
    const Constraint *tightest = NULL;
    double least = INFINITY;
    for (int k = 0, count = read_tube(probe); k < count; k++) {
        enter_piece(probe, k);
        world_measure(probe->world);
        for (int i = 0; i < model->constraint_count; i++) {
            const Constraint *constraint = &model->constraints[i];
            for (int slot = 0; slot < constraint->row_count && !constraint->soft; slot++) {
                const double share = probe->world->margins[constraint->first_row + slot] /
                                     fabs(probe->visits->outcome.most_margins[i]);
                tightest = share < least ? constraint : tightest;
                least = fmin(least, share);
            }
        }
    }
    return tightest;
}

/* The two guards' edges take in the delay and `until` too. But a speed may be refused for a wall
 * ahead, which is no loss to the speed's own limit: then only the tube's width counts. */
static double guard_loss(Probe *probe) {
    World *world = probe->world, *kept = probe->twin->world;
    if (!retreat(probe->filter, probe, guard_accepts)) {
        return NAN;
    }
    world_copy(kept, world);
    const double width = width_of_tube(probe);
    world_copy(world, kept);
    const double edge = find_edge(probe->filter, probe, guard_accepts);
    world_copy(kept, world);
    if (tightest_on_escape(probe) != constraint_of_row(world->plugin.model, probe->row)) {
        return width;
    }
    world_copy(world, kept);
    return fmax(width, edge - find_edge(probe->twin, probe, guard_accepts));
}

static int ascending(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Over the runs; NaN if there is none. */
static double median_loss(Probe *probe, int constraint, double (*loss_of)(Probe *)) {
    const Visits *visits = probe->visits;
    double losses[MOST_VISITED_RUNS];
    int count = 0;
    probe->size = fabs(visits->outcome.most_margins[constraint]);
    for (int run = 0; run < visits->runs; run++) {
        const Approach *approach = &visits->approaches[constraint][run];
        if (!approach->world) {
            continue;
        }
        world_copy(probe->world, approach->world);
        probe->row = approach->row;
        const double loss = loss_of(probe);
        if (isfinite(loss)) {
            losses[count++] = loss > ldexp(probe->size, 2 - HALVINGS) ? loss : 0;
        }
    }
    qsort(losses, (size_t)count, sizeof(double), ascending);
    return count ? losses[count / 2] : NAN;
}

static bool any_recoverable(Simulator *filter, const Visits *visits) {
    bool any = false;
    for (int i = 0; i < visits->count && !any; i++) {
        any = is_recoverable(filter, visits->states[i]);
    }
    return any;
}

void check_room(Plugin plugin, Plugin twin, const Visits *visits) {
    const Model *model = plugin.model;
    Arena *arena = model->context->arena;
    const int states = model->state_count;
    Probe probe = {visits,
                   simulator_create(plugin),
                   simulator_create(twin),
                   world_create(plugin),
                   .inside = NEW(arena, double, states),
                   .step = NEW(arena, double, states),
                   .tube = NEW(arena, double, plugin.filter->tube_length *(2 + 2 * states))};
    const bool guard = model->backup.policy_count > 0;
    if (guard && !any_recoverable(probe.filter, visits) && any_recoverable(probe.twin, visits)) {
        warn_at(model->context, model->backup.place,
                "no tube fits inside 'until': with an exact model the guard has escapes, but under "
                "the declared errors it has none from any sampled state\n"
                "widen 'until', lengthen 'horizon', or make the policies firmer");
        return;
    }
    puts("room that the uncertainty costs, in each limit's own units, where runs come nearest:");
    for (int i = 0; i < model->constraint_count && i < MOST_WATCHED; i++) {
        const bool guarded = guard && !model->constraints[i].soft;
        const double lost = fmax(median_loss(&probe, i, barrier_loss),
                                 guarded ? median_loss(&probe, i, guard_loss) : NAN);
        printf("  %s: %s\n", model->constraints[i].name,
               isnan(lost) ? "unknown, since no state near it was accepted"
                           : arena_format(arena, "%.3g", lost));
    }
    if (model->constraint_count > MOST_WATCHED) {
        printf("  %d more were not measured\n", model->constraint_count - MOST_WATCHED);
    }
}
