/* Works in rounds. Each takes a batch of the oldest open boxes, which are the largest, and a few
 * dives look for a counterexample under the most promising of them. */
#include "verify/search/search.h"

#include "base/parallel.h"

enum { BATCH = 256, QUOTA = 30, DIVES = 2, DIVE_QUOTA = 240, EXTRA_ROUNDS = 3, EXTRA_BATCH = 12 };
/* Past this the newest boxes are taken first, so that the row stops growing. */
static const size_t FRONTIER_BYTES = 128 << 20;

typedef struct {
    Boxes boxes;
    Counterexample best;
    long examined;
} Task;

typedef struct {
    const Team *team;
    const Search *plan;
    Boxes frontier;
    Task tasks[DIVES + BATCH];
    Finding finding;
    double frontier_share, least_promise;
    long open_count;
} Run;

Team team_create(const Problem *problem) {
    const int count = worker_count();
    Team team = {problem, NEW(problem->model->context->arena, Prover *, count)};
    for (int i = 0; i < count; i++) {
        team.provers[i] = prover_create(problem);
    }
    return team;
}

static void copy_counterexample(const Problem *problem, const Counterexample *from,
                                Counterexample *to) {
    double *point = memcpy(to->point, from->point, sizeof(double) * (size_t)problem->axis_count);
    *to = *from;
    to->point = point;
}

static double share_of(const Run *run, const Box *box) {
    double share = 1;
    for (int i = 0; i < run->team->problem->axis_count; i++) {
        const double whole = width(run->plan->box[i]);
        share *= whole > 0 ? width(box->sides[i]) / whole : 1;
    }
    return share;
}

static void leave_open(Run *run, const Box *box) {
    Finding *finding = &run->finding;
    const bool first = run->open_count++ == 0;
    const bool worst = first || box->promise < run->least_promise;
    run->least_promise = worst ? box->promise : run->least_promise;
    finding->open_share += share_of(run, box);
    for (int i = 0; i < run->team->problem->axis_count; i++) {
        finding->open[i] = first ? box->sides[i] : hull(finding->open[i], box->sides[i]);
        finding->doubtful[i] = worst ? simple_middle(box->sides[i]) : finding->doubtful[i];
    }
    if (run->plan->note_open) {
        run->plan->note_open(run->plan->closure, box->sides);
    }
}

static void collect(Run *run, Boxes *boxes) {
    for (; boxes->first < boxes->end; boxes->first++) {
        const Box *box = box_at(boxes, boxes->first);
        if (box->split < 0) {
            leave_open(run, box);
        } else {
            run->frontier_share += share_of(run, boxes_push(&run->frontier, box));
        }
    }
}

static void run_task(void *shared, int worker, long index) {
    Run *run = shared;
    Task *task = &run->tasks[index];
    Prover *prover = run->team->provers[worker];
    const bool dive = index < DIVES;
    copy_counterexample(prover->problem, &run->finding.counterexample, &prover->best);
    task->examined = explore(prover, run->plan->claim, &task->boxes, dive ? DIVE_QUOTA : QUOTA,
                             dive, run->plan->deadline);
    copy_counterexample(prover->problem, &prover->best, &task->best);
    release_arb();
}

/* Gives out a batch, and returns the number of tasks. */
static int hand_out(Run *run) {
    Boxes *frontier = &run->frontier;
    const bool full = (size_t)(frontier->end - frontier->first) * frontier->stride > FRONTIER_BYTES;
    const int batch = run->finding.counterexample.found ? EXTRA_BATCH : BATCH;
    const Box *promising[DIVES] = {NULL};
    int count = 0;
    for (; count < batch && frontier->first < frontier->end; count++) {
        const Box *box = box_at(frontier, full ? --frontier->end : frontier->first++);
        const Box **rival = &promising[count % DIVES];
        *rival = !*rival || box->promise < (*rival)->promise ? box : *rival;
        run->frontier_share -= share_of(run, boxes_push(&run->tasks[DIVES + count].boxes, box));
    }
    for (int i = 0; i < DIVES; i++) {
        run->tasks[i].boxes.first = run->tasks[i].boxes.end = 0;
        if (promising[i]) {
            boxes_push(&run->tasks[i].boxes, promising[i]);
        }
    }
    return DIVES + count;
}

static void run_round(Run *run) {
    const int count = hand_out(run);
    parallel_for(count, run_task, run);
    for (int i = 0; i < count; i++) {
        Task *task = &run->tasks[i];
        run->finding.boxes += task->examined;
        if (task->best.shortfall > run->finding.counterexample.shortfall) {
            copy_counterexample(run->team->problem, &task->best, &run->finding.counterexample);
        }
        if (i >= DIVES) {
            collect(run, &task->boxes);
        }
    }
}

static Run *begin_run(const Team *team, const Search *plan) {
    const Problem *problem = team->problem;
    Arena *arena = problem->model->context->arena;
    Run *run = NEW(arena, Run, 1);
    run->team = team;
    run->plan = plan;
    run->frontier = boxes_create(problem);
    run->finding = (Finding){.counterexample.point = NEW(arena, double, problem->axis_count),
                             .boxes = 1,
                             .open = NEW(arena, Interval, problem->axis_count),
                             .doubtful = NEW(arena, double, problem->axis_count)};
    double *points = NEW(arena, double, COUNT_OF(run->tasks) * problem->axis_count);
    for (int i = 0; i < COUNT_OF(run->tasks); i++) {
        run->tasks[i] =
            (Task){.boxes = boxes_create(problem), .best.point = points + i * problem->axis_count};
    }
    Prover *prover = team->provers[0];
    copy_counterexample(problem, &run->finding.counterexample, &prover->best);
    open_box(prover, plan->claim, plan->box, &run->tasks[0].boxes);
    copy_counterexample(problem, &prover->best, &run->finding.counterexample);
    collect(run, &run->tasks[0].boxes);
    return run;
}

Finding search(const Team *team, const Search *plan) {
    Run *run = begin_run(team, plan);
    Finding *finding = &run->finding;
    Boxes *frontier = &run->frontier;
    Progress progress = {.label = plan->label, .drawn_at = seconds_now()};
    /* The first counterexample may be a marginal one, so a few more rounds look for a plainer. */
    int extra = plan->claim == CLAIM_CONDITION ? EXTRA_ROUNDS : 0;
    while (frontier->first < frontier->end && finding->boxes < plan->max_boxes &&
           seconds_now() < plan->deadline && (!finding->counterexample.found || extra-- > 0)) {
        run_round(run);
        if (plan->label) {
            progress_show(&progress, 1 - finding->open_share - run->frontier_share);
        }
    }
    progress_clear(&progress);
    finding->exhausted = frontier->first == frontier->end;
    for (long i = frontier->first; i < frontier->end; i++) {
        leave_open(run, box_at(frontier, i));
    }
    finding->verdict = finding->counterexample.found ? VERDICT_REFUTED
                       : run->open_count > 0         ? VERDICT_UNDECIDED
                                                     : VERDICT_PROVED;
    boxes_release(frontier);
    for (int i = 0; i < COUNT_OF(run->tasks); i++) {
        boxes_release(&run->tasks[i].boxes);
    }
    release_arb();
    return *finding;
}
