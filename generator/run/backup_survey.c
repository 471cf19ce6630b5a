#include "run/backup_survey.h"

#include <math.h>
#include <string.h>

#include "run/escape.h"

/* Work is in the interpreter's operations, of about 5 ns each. */
enum { SHORT_WORK = 4000000, SHORT_SAMPLES = 9, LONG_WORK = 30000000, LONG_SAMPLES = 200 };
enum { NOMINAL_RUNS = 4, KEPT_STATES = 8, EDGES_A_REST = 8 };
enum { UNCERTAIN_FACTOR = 3 }; /* on the work, since the errors take as much again at each corner */

/* What can go wrong, with an exact model and then under the declared errors. */
typedef enum { FAULT_UNSAFE, FAULT_LEAVES, FAULT_CREEPS, FAULT_PUSHED_OUT, FAULT_KINDS } FaultKind;

typedef struct {
    bool found;
    int policy;
    Stay stay;
    double *state;
} Fault;

struct Survey {
    const Model *model;
    Escape escape;
    World *start, *rest, *kept[KEPT_STATES]; /* the last are from runs of the nominal law */
    long offered;                            /* to `kept` */
    double *rest_initial;
    double *lowest, *highest; /* of each state, in `domain` and wherever the plant has been */
    double *crash;            /* where the nominal law last broke a constraint, or stopped */
    long samples, edges;
    Random random;
    SurveyCounts counts;
    Fault faults[FAULT_KINDS];
};

static void note_extent(Survey *survey, const double *x) {
    for (int i = 0; i < survey->model->state_count; i++) {
        survey->lowest[i] = isfinite(x[i]) ? fmin(survey->lowest[i], x[i]) : survey->lowest[i];
        survey->highest[i] = isfinite(x[i]) ? fmax(survey->highest[i], x[i]) : survey->highest[i];
    }
}

static Survey *survey_create(const Model *model) {
    Arena *arena = model->context->arena;
    const int count = model->state_count;
    Survey *survey = NEW(arena, Survey, 1);
    *survey = (Survey){.model = model,
                       .escape = escape_create(model),
                       .rest_initial = NEW(arena, double, count + 1),
                       .lowest = NEW(arena, double, count),
                       .highest = NEW(arena, double, count),
                       .crash = NEW(arena, double, count),
                       .random = random_stream(0, 0)};
    const Plugin plugin = survey->escape.world->plugin;
    survey->start = world_create(plugin);
    survey->rest = world_create(plugin);
    for (int i = 0; i < KEPT_STATES; i++) {
        survey->kept[i] = world_create(plugin);
    }
    for (int i = 0; i < FAULT_KINDS; i++) {
        survey->faults[i].state = NEW(arena, double, count);
    }
    for (int i = 0; i < count; i++) {
        survey->lowest[i] = survey->highest[i] = model->scenario.start[i];
    }
    for (int i = 0; i < model->domain.count; i++) {
        const Range *range = &model->domain.items[i];
        if (range->kind == VAR_STATE) {
            survey->lowest[range->index] = range->low;
            survey->highest[range->index] = range->high;
        }
    }
    return survey;
}

/* With no filter, the nominal law shows where the plant is headed: at the constraints. */
static void follow_nominal_law(Survey *survey, long run) {
    const Model *model = survey->model;
    Escape *escape = &survey->escape;
    world_reset(survey->start, &(RunPlan){.vary = run > 0}, run);
    escape_begin(escape, survey->start, NOMINAL_LAW);
    const long steps = lround(model->scenario.duration / model->period);
    for (long step = 0; step < steps && world_violated_row(escape->world) < 0; step++) {
        const long place = survey->offered < KEPT_STATES
                               ? survey->offered
                               : (long)(random_bits(&survey->random) % (uint64_t)survey->offered);
        survey->offered++;
        if (place < KEPT_STATES) {
            world_copy(survey->kept[place], escape->world);
        }
        escape_step(escape);
        note_extent(survey, escape->world->x);
        memcpy(survey->crash, escape->world->x, sizeof(double) * (size_t)model->state_count);
        if (escape_is_spent(escape)) {
            return;
        }
    }
}

static void return_to_rest(Survey *survey) {
    Escape *escape = &survey->escape;
    escape_begin(escape, survey->rest, escape->policy);
    memcpy(escape->initial, survey->rest_initial,
           sizeof(double) * (size_t)(survey->model->state_count + 1));
}

/* Returns whether `stay`, which began at `from`, was a fault. */
static bool note_stay(Survey *survey, Stay stay, bool errors, const double *from) {
    if (stay.kind == STAY_KEPT || stay.kind == STAY_UNKNOWN) {
        return false;
    }
    Fault *fault = &survey->faults[stay.kind == STAY_UNSAFE  ? FAULT_UNSAFE
                                   : stay.kind == STAY_CREPT ? FAULT_CREEPS
                                   : errors                  ? FAULT_PUSHED_OUT
                                                             : FAULT_LEAVES];
    if (!fault->found) {
        *fault = (Fault){true, survey->escape.policy, stay, fault->state};
        memcpy(fault->state, from, sizeof(double) * (size_t)survey->model->state_count);
    }
    return true;
}

static Line line_along(const Survey *survey, const double *from, int state, bool up) {
    Line line = {.from = from};
    memcpy(line.to, from, sizeof(double) * (size_t)survey->model->state_count);
    line.to[state] = (up ? survey->highest : survey->lowest)[state];
    return line;
}

/* An `until` in initial(...) may rest on the way there, as when it asks for a whole circle. Then
 * the guard accepts an end that has been moved only if it accepts the whole escape. */
static bool arrives_when_moved(Survey *survey) {
    Escape *escape = &survey->escape;
    const int count = survey->model->state_count;
    if (!backup_uses(survey->model, VAR_INITIAL)) {
        return true;
    }
    memcpy(escape->world->x, escape->initial, sizeof(double) * (size_t)count);
    escape->world->t = escape->initial[count];
    return escape_arrive(escape);
}

/* A filter holds the plant where its escape only just passes, and that is where a small leak shows.
 * So the whole escape is moved along one state after another, to the edge. */
static bool fails_at_edges(Survey *survey) {
    Escape *escape = &survey->escape;
    const int count = survey->model->state_count;
    for (int i = 0; i < EDGES_A_REST && i < 2 * count && !escape_is_spent(escape); i++) {
        const long edge = survey->edges++;
        Line line = line_along(survey, survey->rest->x, (int)(edge / 2 % count), edge % 2);
        line.initial = survey->rest_initial;
        return_to_rest(survey);
        if (!escape_go_to_edge(escape, &line) || !arrives_when_moved(survey)) {
            continue;
        }
        memcpy(line.to, escape->world->x, sizeof(double) * (size_t)count);
        if (note_stay(survey, escape_stay(escape, 2L * survey->model->backup.steps + 2), false,
                      line.to)) {
            return true;
        }
    }
    return false;
}

static bool slips_out_along(Escape *escape, const Line *line) {
    return escape_go_to_edge(escape, line) && escape_slips_out(escape);
}

/* Motion that does not die away does no harm if a spring ends it, or no limit lies in its way. So
 * the plant is moved on to the edge: first toward the nominal law's crash, then along each restless
 * state. Returns one that carries it out, or -1. */
static int find_creep(Survey *survey, const Motion *motions) {
    Escape *escape = &survey->escape;
    const int count = survey->model->state_count;
    double settled[MAX_STATES];
    memcpy(settled, escape->world->x, sizeof(double) * (size_t)count);
    Line line = {.from = settled};
    int first = -1;
    for (int i = count - 1; i >= 0; i--) {
        line.to[i] = motions[i].restless ? survey->crash[i] : settled[i];
        first = motions[i].restless ? i : first;
    }
    if (first >= 0 && slips_out_along(escape, &line)) {
        return first;
    }
    for (int edge = 0; edge < 2 * count && !escape_is_spent(escape); edge++) {
        const Motion motion = motions[edge / 2];
        const bool away = edge % 2 ? motion.rate < 0 : motion.rate > 0;
        line = line_along(survey, settled, edge / 2, edge % 2);
        if (motion.restless && !away && slips_out_along(escape, &line)) {
            return edge / 2;
        }
    }
    return -1;
}

static bool until_uses(const Survey *survey, int state) {
    const Model *model = survey->model;
    const Expr until = model->backup.policies[survey->escape.policy].until;
    return model->graph->nodes[until].states.bits[state / 64] >> state % 64 & 1;
}

static Stay stay_under_errors(Survey *survey, Random corner, int side) {
    Motion motions[MAX_STATES];
    return_to_rest(survey);
    escape_hold_errors(&survey->escape, corner, side);
    const StayKind kind = escape_settle(&survey->escape, motions);
    int creeper = kind == STAY_KEPT ? find_creep(survey, motions) : -1;
    for (int i = survey->model->state_count - 1; i >= 0 && kind == STAY_LEFT; i--) {
        creeper =
            motions[i].restless && !isnan(motions[i].rate) && until_uses(survey, i) ? i : creeper;
    }
    return creeper < 0 ? (Stay){kind, -1, 0} : (Stay){STAY_CREPT, creeper, motions[creeper].rate};
}

static bool fails_under_errors(Survey *survey) {
    const Random corner = {random_bits(&survey->random)};
    return note_stay(survey, stay_under_errors(survey, corner, 1), true, survey->rest->x) ||
           note_stay(survey, stay_under_errors(survey, corner, -1), true, survey->rest->x);
}

static void try_policy(Survey *survey, const World *from, int policy) {
    const Model *model = survey->model;
    Escape *escape = &survey->escape;
    escape_begin(escape, from, policy);
    const bool arrived = escape_arrive(escape);
    survey->counts.tried += arrived || !escape_is_spent(escape);
    if (!arrived) {
        return;
    }
    world_copy(survey->rest, escape->world);
    memcpy(survey->rest_initial, escape->initial,
           sizeof(double) * (size_t)(model->state_count + 1));
    note_extent(survey, survey->rest->x);
    bool fails = model->uncertainty.given && fails_under_errors(survey);
    fails |= fails_at_edges(survey);
    return_to_rest(survey);
    const double duration = fmin(model->scenario.duration / model->period, MAX_HORIZON_STEPS);
    const Stay stay = escape_stay(escape, lround(fmax(2 * model->backup.steps + 2, duration)));
    fails |= note_stay(survey, stay, false, survey->rest->x);
    survey->counts.arrived++;
    survey->counts.lasted += !fails;
}

/* Each policy gets its share of the work that is left, however slow the ones before it. */
static void try_policies(Survey *survey, const World *from) {
    Escape *escape = &survey->escape;
    const long most = escape->most_work;
    const int count = survey->model->backup.policy_count;
    for (int policy = 0; policy < count && interpreter_work(escape->interpreter) < most; policy++) {
        const long done = interpreter_work(escape->interpreter);
        escape->most_work = done + (most - done) / (count - policy);
        try_policy(survey, from, policy);
    }
    escape->most_work = most;
}

/* In turn: a start of the scenario, a state on the nominal law's way, and one in `domain`. */
static void try_next_sample(Survey *survey) {
    const long sample = survey->samples++, round = sample / 3;
    if (sample % 3 == 1 && round < KEPT_STATES && round < survey->offered) {
        try_policies(survey, survey->kept[round]);
        return;
    }
    const bool in_domain = sample % 3 && survey->model->domain.count;
    if (in_domain || sample == 0 || survey->model->scenario.vary.count) {
        world_reset(survey->start, &(RunPlan){.vary = sample > 0}, sample);
        if (in_domain) {
            world_draw(survey->start, &survey->model->domain, ~0U, &survey->start->random);
        }
        try_policies(survey, survey->start);
    }
}

Survey *survey_begin(const Model *model) {
    Survey *survey = survey_create(model);
    Escape *escape = &survey->escape;
    escape->most_work = SHORT_WORK / 4;
    for (long run = 0; run < (model->scenario.vary.count ? NOMINAL_RUNS : 1); run++) {
        follow_nominal_law(survey, run);
    }
    escape->most_work = (long)SHORT_WORK * (model->uncertainty.given ? UNCERTAIN_FACTOR : 1);
    while (survey->samples < SHORT_SAMPLES && !escape_is_spent(escape)) {
        try_next_sample(survey);
    }
    return survey;
}

void survey_extend(Survey *survey, World *const *states, int count) {
    survey->escape.most_work =
        (long)LONG_WORK * (survey->model->uncertainty.given ? UNCERTAIN_FACTOR : 1);
    for (int i = 0; i < count; i++) {
        note_extent(survey, states[i]->x);
    }
    for (int i = 0; i < LONG_SAMPLES && !escape_is_spent(&survey->escape); i++) {
        if (i < count) {
            try_policies(survey, states[i]);
        }
        try_next_sample(survey);
    }
}

SurveyCounts survey_counts(const Survey *survey) {
    return survey->counts;
}

static void warn_of_fault(const Model *model, FaultKind kind, const Fault *fault) {
    Context *context = model->context;
    const char *policy = model->backup.policies[fault->policy].name;
    const Stay stay = fault->stay;
    Text from = {.arena = context->arena};
    for (int i = 0; i < model->state_count; i++) {
        text_add_item(
            &from, ", ",
            arena_format(from.arena, "%s = %.6g", model->states[i].name, fault->state[i]));
    }
    if (kind == FAULT_UNSAFE) {
        warn_at(context, model->backup.place,
                "the policy '%s' does not keep the plant safe once 'until' holds: from %s it "
                "violates '%s' after %.3g s\n"
                "the guard's guarantee needs that; make 'until' stricter, raise the backup's "
                "'margin', or change the policy",
                policy, from.data, row_name(model, stay.culprit), stay.amount);
    } else if (kind == FAULT_LEAVES) {
        warn_at(
            context, model->backup.place,
            "'until' does not last under the policy '%s': from %s it ends after %.3g s, and is "
            "not back within the horizon\n"
            "the guard then has no escape; write an 'until' that the policy keeps to, with room "
            "for the motion that is left",
            policy, from.data, stay.amount);
    } else if (kind == FAULT_CREEPS) {
        const char *name = model->states[stay.culprit].name;
        warn_at(context, model->backup.place,
                "the policy '%s' creeps once 'until' holds: under a steady push or a biased "
                "reading, '%s' %s and does not stop\n"
                "in time that crosses a limit; make the policy hold its place, with a term in "
                "%s - initial(%s)",
                policy, name,
                isnan(stay.amount)
                    ? "drifts"
                    : arena_format(from.arena, "moves by %.2g a second", fabs(stay.amount)),
                name, name);
    } else {
        warn_at(context, model->backup.place,
                "'until' is too tight for the declared errors: held at their bounds, they keep the "
                "policy '%s' out of it, from %s\n"
                "no tube of paths can stay inside it; widen 'until', or make the policy firmer",
                policy, from.data);
    }
}

void survey_warn(const Survey *survey) {
    for (int kind = 0; kind < FAULT_KINDS; kind++) {
        if (survey->faults[kind].found) {
            warn_of_fault(survey->model, kind, &survey->faults[kind]);
        }
    }
}

void warn_of_backup(const Model *model) {
    if (model->backup.policy_count) {
        survey_warn(survey_begin(model));
    }
}
