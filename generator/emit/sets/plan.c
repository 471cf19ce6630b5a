/* Reads from the structure of a plant and its policies what shape their sets need. */
#include <math.h>

#include "emit/sets/sets.h"

/* Limits on a tube's generators: the numbers that they take in all, and how often more are made. */
enum { MOST_GENERATOR_REALS = 4096, MOST_EPOCHS = 96 };
enum { MOST_PARTS = 256 };
enum { UNSEEN, OPEN, PLACED };

static void include(StateSet *set, const StateSet *other) {
    for (int word = 0; word < STATE_SET_WORDS; word++) {
        set->bits[word] |= other->bits[word];
    }
}

static const StateSet *states_in(const Model *model, Expr expr) {
    return &model->graph->nodes[expr].states;
}

typedef struct {
    const Model *model;
    SetPlan *plan;
    int marks[MAX_STATES], count;
} Ordering;

static void place_state(Ordering *ordering, int i) {
    const Model *model = ordering->model;
    ordering->marks[i] = OPEN;
    for (int j = 0; j < model->state_count; j++) {
        if (has_state(states_in(model, model->states[i].derivative), j) ||
            has_state(states_in(model, model->uncertainty.disturbance[i]), j) ||
            (ordering->plan->predicted[i] && j != i &&
             has_state(states_in(model, model->uncertainty.measurement[i]), j))) {
            ordering->plan->guessed[j] |= ordering->marks[j] == OPEN;
            if (ordering->marks[j] == UNSEEN) {
                place_state(ordering, j);
            }
        }
    }
    ordering->marks[i] = PLACED;
    ordering->plan->order[ordering->count++] = i;
}

static void mark_predicted(const Model *model, SetPlan *plan, const StateSet *states) {
    for (int i = 0; i < model->state_count; i++) {
        if (has_state(states, i) && !plan->predicted[i]) {
            plan->predicted[i] = true;
            mark_predicted(model, plan, states_in(model, model->states[i].derivative));
        }
    }
}

static void find_sensed(const Model *model, SetPlan *plan) {
    for (int j = 0; j < model->input_count; j++) {
        for (int k = 0; k < model->backup.policy_count; k++) {
            include(&plan->sensed[j], states_in(model, model->backup.policies[k].inputs[j]));
        }
        if (model->uncertainty.delay > 0) {
            mark_predicted(model, plan, &plan->sensed[j]);
        }
    }
}

/* Returns how many states are in a cycle of the closed loop. */
static int find_cycles(const Model *model, SetPlan *plan) {
    const int count = model->state_count;
    StateSet *sources = NEW(model->context->arena, StateSet, count);
    for (int i = 0; i < count; i++) {
        include(&sources[i], states_in(model, model->states[i].derivative));
        for (int j = 0; j < model->input_count; j++) {
            if (model->states[i].rates[1 + j] != ZERO) {
                include(&sources[i], &plan->sensed[j]);
            }
        }
    }
    for (int through = 0; through < count; through++) {
        for (int i = 0; i < count; i++) {
            if (has_state(&sources[i], through)) {
                include(&sources[i], &sources[through]);
            }
        }
    }
    int found = 0;
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < count; j++) {
            plan->in_cycle[i] |= j != i && has_state(&sources[i], j) && has_state(&sources[j], i);
        }
        found += plan->in_cycle[i];
    }
    for (int j = 0; j < count; j++) {
        for (int i = 0; i < count; i++) {
            plan->swinging[i] |= plan->in_cycle[j] && has_state(&sources[i], j);
        }
    }
    for (int k = 0; k < model->input_count; k++) {
        for (int i = 0; i < count; i++) {
            plan->swinging_inputs[k] |= plan->swinging[i] && has_state(&plan->sensed[k], i);
        }
    }
    return found;
}

/* Returns whether any state has one. */
static bool find_drivers(const Model *model, SetPlan *plan) {
    bool any = false;
    for (int i = 0; i < model->state_count; i++) {
        int count = 0, driver = NO_INPUT;
        for (int k = 0; k < model->input_count; k++) {
            count += model->states[i].rates[1 + k] != ZERO;
            driver = model->states[i].rates[1 + k] != ZERO ? k : driver;
        }
        if (count == 1 && !plan->swinging[i] && has_state(&plan->sensed[driver], i)) {
            plan->drivers[i] = driver;
            any = true;
        }
    }
    return any;
}

static const char *list_flags(Arena *arena, const bool *flags, int count, bool *any) {
    Text list = {.arena = arena};
    *any = false;
    for (int i = 0; i < count; i++) {
        text_add_item(&list, ", ", flags[i] ? "1" : "0");
        *any |= flags[i];
    }
    return list.data;
}

static const char *list_sensed(const Emitter *emitter, const SetPlan *plan) {
    const Model *model = emitter->model;
    StateSet by_any = {{0}};
    for (int j = 0; j < model->input_count; j++) {
        include(&by_any, &plan->sensed[j]);
    }
    bool sensed[MAX_STATES] = {false};
    for (int i = 0; i < model->state_count; i++) {
        sensed[i] = has_state(&by_any, i);
    }
    return list_flags(emitter->arena, sensed, model->state_count, &(bool){false});
}

static void plan_tube(Emitter *emitter, SetPlan *plan) {
    const Model *model = emitter->model;
    const Backup *backup = &model->backup;
    plan->piece_count = 1 + backup->steps / backup->stride;
    const int cyclic = find_cycles(model, plan), made = cyclic + model->input_count;
    int epochs = MOST_GENERATOR_REALS / (made * model->state_count);
    epochs = epochs > MOST_EPOCHS ? MOST_EPOCHS : epochs < 1 ? 1 : epochs;
    const int epoch = (plan->piece_count + epochs - 1) / epochs;
    plan->generator_count = cyclic ? made * ((plan->piece_count + epoch - 1) / epoch) : 0;
    emitter_set(emitter, "sensed", list_sensed(emitter, plan));
    bool cycles;
    emitter_set(emitter, "in_cycle",
                list_flags(emitter->arena, plan->in_cycle, model->state_count, &cycles));
    emitter_set(
        emitter, "swinging_inputs",
        list_flags(emitter->arena, plan->swinging_inputs, model->input_count, &(bool){false}));
    set_flag(emitter, "cycles", cycles);
    /* A rate limit moves the input after its clamp, and the parts of a stride see no feedback. */
    set_flag(emitter, "medians",
             !has_flag(emitter, "rates") && !has_flag(emitter, "parts") &&
                 find_drivers(model, plan));
    set_flag(emitter, "rationed_roll_outs", backup->most_roll_outs > 0);
    set_number(emitter, "most_roll_outs", backup->most_roll_outs);
    set_number(emitter, "lead_trials", LEAD_TRIALS);
    set_number(emitter, "stride", backup->stride);
    set_number(emitter, "piece_count", plan->piece_count);
    set_number(emitter, "epoch", epoch);
    set_number(emitter, "generator_count", plan->generator_count);
}

static bool depends_on_time(const Model *model) {
    Graph *graph = model->graph;
    unsigned uses = backup_uses(model, VAR_TIME) ? USES(VAR_TIME) : 0;
    for (int i = 0; i < model->state_count; i++) {
        uses |= uses_of(graph, model->uncertainty.measurement[i]) |
                uses_of(graph, model->uncertainty.disturbance[i]);
    }
    return uses & USES(VAR_TIME);
}

/* How fast a box can grow under the dynamics at the start: the spectral radius of the magnitudes
 * of their Jacobian, by power iteration. 0 if that has no value. */
static double quickest_rate(const Model *model) {
    enum { ITERATIONS = 64 };
    Arena *arena = model->context->arena;
    const int count = model->state_count;
    Expr *slopes = NEW(arena, Expr, count * count);
    for (int k = 0; k < count * count; k++) {
        const Expr rate = model->states[k / count].derivative;
        if (has_state(states_in(model, rate), k % count)) {
            slopes[k] = derive_by(model->graph, rate, model->states[k % count].variable);
        }
    }
    double *values = NEW(arena, double, count *count);
    double vector[MAX_STATES] = {0}, growth = 0;
    const Point start = starting_point(model, NO_TABLE, 0);
    graph_evaluate_all(model->graph, slopes, count * count, &start, values);
    for (int i = 0; i < count; i++) {
        vector[i] = 1;
    }
    for (int iteration = 0; iteration < 2 * ITERATIONS; iteration++) {
        double next[MAX_STATES] = {0}, size = 0;
        for (int k = 0; k < count * count; k++) {
            next[k / count] += fabs(values[k]) * vector[k % count];
            size = fmax(size, next[k / count]);
        }
        if (!(size > 0 && isfinite(size))) {
            return 0;
        }
        for (int i = 0; i < count; i++) {
            vector[i] = next[i] / size;
        }
        growth += iteration < ITERATIONS ? 0 : log(size) / ITERATIONS;
    }
    return exp(growth);
}

/* Enclosing a span needs its product with that rate to be well under 1. */
static int parts_for(double product) {
    return product <= 0.55 ? 1 : (int)fmin(ceil(product / 0.3), MOST_PARTS);
}

void plan_sets(Emitter *emitter) {
    const Model *model = emitter->model;
    Arena *arena = emitter->arena;
    const int count = model->state_count;
    SetPlan *plan = NEW(arena, SetPlan, 1);
    *plan = (SetPlan){.predicted = NEW(arena, bool, count),
                      .order = NEW(arena, int, count),
                      .guessed = NEW(arena, bool, count),
                      .in_cycle = NEW(arena, bool, count),
                      .swinging = NEW(arena, bool, count),
                      .swinging_inputs = NEW(arena, bool, model->input_count),
                      .drivers = NEW(arena, int, count),
                      .sensed = NEW(arena, StateSet, model->input_count)};
    emitter->sets = plan;
    find_sensed(model, plan);
    Ordering ordering = {.model = model, .plan = plan};
    for (int i = 0; i < count; i++) {
        plan->drivers[i] = NO_INPUT;
        if (ordering.marks[i] == UNSEEN) {
            place_state(&ordering, i);
        }
    }
    bool guesses, predicts;
    emitter_set(emitter, "guessed", list_flags(arena, plan->guessed, count, &guesses));
    set_flag(emitter, "guesses", guesses);
    set_flag(emitter, "sets", true);
    set_flag(emitter, "uncertain", model->uncertainty.given);
    set_flag(emitter, "tubes", model->backup.on_sets);
    set_flag(emitter, "delay", model->uncertainty.delay > 0);
    emitter_set(emitter, "predicted", list_flags(arena, plan->predicted, count, &predicts));
    set_flag(emitter, "predicts", predicts);
    set_flag(emitter, "timed", has_flag(emitter, "uses_time") || depends_on_time(model));
    set_number(emitter, "delay_steps", model->uncertainty.delay);
    set_number(emitter, "guess_trials", GUESS_TRIALS);
    const double quickest = quickest_rate(model) * model->period;
    plan->parts_a_period = parts_for(quickest);
    plan->parts_a_stride = parts_for(quickest * (model->backup.on_sets ? model->backup.stride : 1));
    set_flag(emitter, "parts", plan->parts_a_stride > 1);
    set_number(emitter, "parts_a_period", plan->parts_a_period);
    set_number(emitter, "parts_a_stride", plan->parts_a_stride);
    if (model->backup.on_sets) {
        plan_tube(emitter, plan);
    }
}

/* In strides. A stride whose guesses fail is taken again, and counts again. */
static int most_work_on_tubes(const Emitter *emitter) {
    const Backup *backup = &emitter->model->backup;
    const int length = emitter->sets->piece_count;
    const int tries = has_flag(emitter, "guesses") ? GUESS_TRIALS : 1;
    /* The commitment is judged again when a table or parameter has changed, and grown again for
     * the limits that it put on the policy. */
    const int regrown = has_flag(emitter, "changeable") + 2 * has_flag(emitter, "limited_policies");
    if (backup->most_roll_outs > 0) {
        const int ration = backup->most_roll_outs * length + tries - 1;
        return ration + regrown * (ration < length * tries ? ration : length * tries);
    }
    /* The filter's input as it is, held, and with another policy; each policy; a blend. */
    const int wanted =
        1 + LEAD_TRIALS + (backup->policy_count > 1) + backup->policy_count + BLEND_TRIALS;
    return (wanted + regrown) * length * tries;
}

void write_work_on_sets(const Emitter *emitter, Text *out) {
    const Model *model = emitter->model;
    const int ahead = (model->uncertainty.delay > 0 ? model->uncertainty.delay : 1) *
                      (has_flag(emitter, "guesses") ? GUESS_TRIALS : 1);
    text_format(out, " *     %d stride%s to carry the set of states forward\n", ahead,
                plural(ahead));
    if (model->backup.on_sets) {
        text_format(out, " *     %d strides of tubes, each tube at most %d long\n",
                    most_work_on_tubes(emitter), emitter->sets->piece_count);
    }
    if (has_flag(emitter, "parts")) {
        text_format(out, " *     %d parts in each stride\n", emitter->sets->parts_a_stride);
    }
    if (emitter->sets->generator_count > 0) {
        text_format(out, " *     %d generators moved in each, which take %d reals of stack\n",
                    emitter->sets->generator_count,
                    emitter->sets->generator_count * model->state_count);
    }
}
