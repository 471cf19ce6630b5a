/* The search stops at a counterexample, and a box that it has proved may hold few safe states. So
 * for a picture each cell gets a small search of its own. */
#include "base/parallel.h"
#include "verify/verify.h"

/* Boxes for each cell. Only cells that are still undecided go on to the last pass. */
static const long QUOTAS[] = {6, 60, 1000};

typedef struct {
    DomainMap *map;
    const Verification *result;
    Interval *sides; /* a box for each worker */
    long quota;
    double deadline;
    bool inhabited[MAP_SIZE][MAP_SIZE];
} Pass;

static void choose_axes(DomainMap *map) {
    const Problem *problem = map->team->problem;
    const int *plane = problem->model->scenario.plane;
    int count = 0;
    map->axes[0] = 0;
    map->axes[1] = -1;
    for (int i = -2; i < problem->axis_count && count < 2; i++) {
        const int axis = i < 0 ? plane[i + 2] : i;
        if (axis >= 0 && width(problem->domain[axis]) > 0 && (count == 0 || axis != map->axes[0])) {
            map->axes[count++] = axis;
        }
    }
}

DomainMap *map_create(const Team *team) {
    const Problem *problem = team->problem;
    DomainMap *map = NEW(problem->model->context->arena, DomainMap, 1);
    map->team = team;
    choose_axes(map);
    for (int k = 0; k < 2; k++) {
        const Interval side = map->axes[k] < 0 ? (Interval){0, 1} : problem->domain[map->axes[k]];
        map->sizes[k] = map->axes[k] < 0 ? 1 : MAP_SIZE;
        for (int i = 0; i < map->sizes[k]; i++) {
            map->edges[k][i] = clamped(side.low + width(side) / map->sizes[k] * i, side);
        }
        map->edges[k][map->sizes[k]] = side.high;
    }
    return map;
}

static bool overlaps(const DomainMap *map, int k, int index, const Interval *box) {
    return map->axes[k] < 0 || (box[map->axes[k]].low <= map->edges[k][index + 1] &&
                                box[map->axes[k]].high >= map->edges[k][index]);
}

static void paint(DomainMap *map, const Interval *box, Cell cell) {
    for (int i = 0; i < map->sizes[0]; i++) {
        for (int j = 0; j < map->sizes[1] && overlaps(map, 0, i, box); j++) {
            map->cells[i][j] = overlaps(map, 1, j, box) ? cell : map->cells[i][j];
        }
    }
}

void map_open(void *map, const Interval *box) {
    paint(map, box, CELL_UNDECIDED);
}

static Verdict search_cell(const Pass *pass, Prover *prover, Claim claim, const Interval *sides) {
    Boxes boxes = boxes_create(prover->problem);
    prover->best = (Counterexample){.point = prover->best.point};
    open_box(prover, claim, sides, &boxes);
    if (!prover->best.found) {
        explore(prover, claim, &boxes, pass->quota, false, pass->deadline);
    }
    const bool open = boxes.first < boxes.end;
    boxes_release(&boxes);
    return prover->best.found ? VERDICT_REFUTED : open ? VERDICT_UNDECIDED : VERDICT_PROVED;
}

static Cell judge_cell(const Pass *pass, Prover *prover, const Interval *sides) {
    Cell cell = CELL_PROVED;
    for (int claim = 0; claim < CLAIM_EMPTY && cell != CELL_REFUTED; claim++) {
        const Verdict verdict = pass->result->findings[claim].verdict == VERDICT_PROVED
                                    ? VERDICT_PROVED
                                    : search_cell(pass, prover, (Claim)claim, sides);
        cell = verdict == VERDICT_PROVED                                ? cell
               : verdict == VERDICT_REFUTED && claim <= CLAIM_CONDITION ? CELL_REFUTED
                                                                        : CELL_UNDECIDED;
    }
    return cell;
}

static void resolve_column(void *shared, int worker, long column) {
    Pass *pass = shared;
    DomainMap *map = pass->map;
    Prover *prover = map->team->provers[worker];
    const Problem *problem = prover->problem;
    Interval *sides = pass->sides + worker * problem->axis_count;
    memcpy(sides, problem->domain, sizeof(Interval) * (size_t)problem->axis_count);
    sides[map->axes[0]] = (Interval){map->edges[0][column], map->edges[0][column + 1]};
    for (int j = 0; j < map->sizes[1] && seconds_now() < pass->deadline; j++) {
        Cell *cell = &map->cells[column][j];
        if (map->axes[1] >= 0) {
            sides[map->axes[1]] = (Interval){map->edges[1][j], map->edges[1][j + 1]};
        }
        *cell = *cell == CELL_UNDECIDED ? judge_cell(pass, prover, sides) : *cell;
        if (*cell == CELL_PROVED && !pass->inhabited[column][j]) {
            const Verdict empty = search_cell(pass, prover, CLAIM_EMPTY, sides);
            *cell = empty == VERDICT_PROVED ? CELL_OUTSIDE : *cell;
            pass->inhabited[column][j] = empty == VERDICT_REFUTED || pass->quota > QUOTAS[0];
        }
    }
    release_arb();
}

static void paint_counterexample(const Pass *pass, const Finding *finding) {
    for (int i = 0; i < pass->result->problem->axis_count; i++) {
        pass->sides[i] = exactly(finding->counterexample.point[i]);
    }
    if (finding->verdict == VERDICT_REFUTED) {
        paint(pass->map, pass->sides, CELL_REFUTED);
    }
}

void map_resolve(DomainMap *map, const Verification *result, double deadline) {
    const Problem *problem = result->problem;
    Arena *arena = problem->model->context->arena;
    Pass *pass = NEW(arena, Pass, 1);
    *pass = (Pass){.map = map,
                   .result = result,
                   .sides = NEW(arena, Interval, worker_count() * problem->axis_count),
                   .deadline = deadline};
    paint_counterexample(pass, &result->findings[CLAIM_DEFINED]);
    paint_counterexample(pass, &result->findings[CLAIM_CONDITION]);
    for (int i = 0; i < COUNT_OF(QUOTAS); i++) {
        pass->quota = QUOTAS[i];
        parallel_for(map->sizes[0], resolve_column, pass);
    }
}
