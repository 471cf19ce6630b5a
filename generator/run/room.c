/* From where a run came nearest to a constraint, the state is moved straight at it, as far as each
 * filter accepts. The room that is lost is the difference of the two margins there. */
#include "run/room.h"

#include <math.h>
#include <stdlib.h>

enum { RETREATS = 24, ADVANCES = 12, HALVINGS = 18 };

typedef struct {
    const Visits *visits;
    World *world;
    int row;
    bool by_guard;         /* or else the row's barrier is the judge */
    double *inside, *step; /* by state */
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

static bool is_recoverable(Simulator *filter, const World *world) {
    return start_afresh(filter, world)->recoverable(filter->controller, world->t, world->x) >= 0;
}

static double margin_of(const Probe *probe) {
    world_measure(probe->world);
    return probe->world->margins[probe->row];
}

static bool accepts(Simulator *filter, const Probe *probe) {
    const World *world = probe->world;
    if (!(margin_of(probe) >= 0)) {
        return false;
    }
    if (probe->by_guard) {
        return is_recoverable(filter, world);
    }
    const FilterPlugin *code = start_afresh(filter, world);
    StepReport report;
    world->plugin.plant->nominal(world->parameters, world->t, world->x, filter->nominal);
    code->step(filter->controller, world->t, world->x, filter->nominal, filter->u, &report);
    code->read_row_values(filter->controller, filter->h, filter->weights);
    return report.status != BAD_VALUE_STEP && filter->h[probe->row] >= 0;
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

/* Leaves the state at the edge of what the filter accepts, and returns the margin there, or NaN. */
static double find_edge(Simulator *filter, Probe *probe, double size) {
    aim_at_row(probe);
    for (int i = 0; !accepts(filter, probe); i++) {
        if (i == RETREATS) {
            return NAN;
        }
        move(probe, -ldexp(size, i + 4 - RETREATS));
    }
    for (int i = 0; i < ADVANCES; i++) {
        double near = 0, far = margin_of(probe);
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
        break;
    }
    return margin_of(probe);
}

static int ascending(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* The median over the runs, or NaN. */
static double room_lost(Simulator *filter, Simulator *twin, Probe *probe, int constraint) {
    const Visits *visits = probe->visits;
    const double size = fabs(visits->outcome.most_margins[constraint]);
    double losses[MOST_VISITED_RUNS];
    int count = 0;
    for (int run = 0; run < visits->runs; run++) {
        const Approach *approach = &visits->approaches[constraint][run];
        if (!approach->world) {
            continue;
        }
        world_copy(probe->world, approach->world);
        probe->row = approach->row;
        const double kept = find_edge(filter, probe, size);
        const double loss = isnan(kept) ? NAN : kept - find_edge(twin, probe, size);
        if (isfinite(loss)) {
            losses[count++] = loss > ldexp(size, 2 - HALVINGS) ? loss : 0;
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
    Simulator *filter = simulator_create(plugin), *exact = simulator_create(twin);
    const bool guard = model->backup.policy_count > 0;
    if (guard && !any_recoverable(filter, visits) && any_recoverable(exact, visits)) {
        warn_at(model->context, model->backup.place,
                "no tube fits inside 'until': with an exact model the guard has escapes, but under "
                "the declared errors it has none from any sampled state\n"
                "widen 'until', lengthen 'horizon', or make the policies firmer");
        return;
    }
    Probe probe = {visits, world_create(plugin), .inside = NEW(arena, double, model->state_count),
                   .step = NEW(arena, double, model->state_count)};
    puts("room that the uncertainty costs, in each limit's own units, where runs come nearest:");
    for (int i = 0; i < model->constraint_count && i < MOST_WATCHED; i++) {
        double lost = NAN;
        for (int judge = 0; judge <= (guard && !model->constraints[i].soft); judge++) {
            probe.by_guard = judge;
            lost = fmax(lost, room_lost(filter, exact, &probe, i));
        }
        printf("  %s: %s\n", model->constraints[i].name,
               isnan(lost) ? "unknown, since no state near it was accepted"
                           : arena_format(arena, "%.3g", lost));
    }
    if (model->constraint_count > MOST_WATCHED) {
        printf("  %d more were not measured\n", model->constraint_count - MOST_WATCHED);
    }
}
