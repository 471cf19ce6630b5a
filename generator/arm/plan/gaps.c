/* Decides which spheres to keep above the floor, and which clear of each other. */
#include <limits.h>
#include <math.h>

#include "arm/plan/plan.h"
#include "base/random.h"

enum { SAMPLE_COUNT = 200, BOXES_FOR_A_GAP = 1000, BOXES_IN_ALL = 200000 };
/* Past this many pairs, hulls stand in for two links' spheres if that costs few of the poses. */
enum { COMFORTABLE_PAIRS = 120, POSES_TO_SPARE = SAMPLE_COUNT / 40 };
/* Files write pi/2 with a few digits, so what is meant to stand still may move by this many units.
 */
static const double STILL = 1e-3;

typedef struct {
    ArmPlan *plan;
    ArmPose *poses; /* SAMPLE_COUNT, at random */
} Survey;

static void sample_poses(const ArmPlan *plan, ArmPose *poses) {
    Random random = random_stream(1, 0);
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        double states[MAX_MOVING_JOINTS];
        for (int j = 0; j < plan->robot->state_count; j++) {
            const Travel travel = travel_of(plan->robot->states[j]);
            states[j] = travel.middle + random_between(&random, -travel.half, travel.half);
        }
        pose_arm(plan, states, &poses[i]);
    }
}

static bool ball_moves(const Survey *survey, int ball) {
    for (int i = 1; i < SAMPLE_COUNT; i++) {
        if (vector_distance(survey->poses[i].centres[ball], survey->poses[0].centres[ball]) >
            STILL * survey->plan->unit) {
            return true;
        }
    }
    return false;
}

/* One that no joint changes could not be kept, open or closed. */
static void consider(const Survey *survey, Gap gap, int budget) {
    ArmPlan *plan = survey->plan;
    double least = INFINITY, most = -INFINITY;
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        const double width = gap_width(plan, &gap, &survey->poses[i]);
        least = fmin(least, width);
        most = fmax(most, width);
    }
    if (most - least > STILL * plan->unit &&
        (least <= 0 || gap.first == THE_FLOOR || gap_may_close(plan, &gap, budget))) {
        *APPEND(plan->robot->context->arena, plan->gaps, plan->gap_count) = gap;
    }
}

/* A joint joins them, or they are jaws: branches that one state moves, and that are meant to meet.
 */
static bool are_neighbours(const Route *route) {
    bool jaws = route->rising > 0 && route->rising < route->count;
    for (int i = 1; i < route->count; i++) {
        jaws &= route->bodies[i]->link->joint->state == route->bodies[0]->link->joint->state;
    }
    return route->count <= 1 || jaws;
}

typedef struct {
    int items[MAX_SPHERES], count;
} BallList;

static BallList balls_of(const ArmPlan *plan, const Body *body, bool hulls) {
    BallList list = {0};
    for (int i = 0; i < (hulls ? plan->ball_count : plan->cover_count); i++) {
        if (plan->balls[i].link->body == body && (!hulls || plan->balls[i].hull == i)) {
            list.items[list.count++] = i;
        }
    }
    return list;
}

static int poses_with_overlap(const Survey *survey, const BallList *first, const BallList *second) {
    int count = 0;
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        bool overlap = false;
        for (int k = 0; k < first->count * second->count && !overlap; k++) {
            const Gap gap = {first->items[k / second->count],
                             .second = second->items[k % second->count]};
            overlap = gap_width(survey->plan, &gap, &survey->poses[i]) <
                      NARROWEST_START * survey->plan->unit;
        }
        count += overlap;
    }
    return count;
}

/* Spheres on the two sides of a joint meet as it bends, though the links do not. Those that meet
 * by a bend of 120 degrees are never farther apart than twice the sum of their radii. */
static bool beside_joint(const Survey *survey, const Gap *gap) {
    const Ball *balls = survey->plan->balls;
    double widest = -INFINITY;
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        widest = fmax(widest, gap_width(survey->plan, gap, &survey->poses[i]));
    }
    return widest < balls[gap->first].radius + balls[gap->second].radius;
}

static void consider_bodies(const Survey *survey, const Body *one, const Body *other) {
    ArmPlan *plan = survey->plan;
    const Route route = route_between(one, other);
    if (are_neighbours(&route)) {
        return;
    }
    const BallList own[2] = {balls_of(plan, one, false), balls_of(plan, other, false)};
    const BallList hulls[2] = {balls_of(plan, one, true), balls_of(plan, other, true)};
    const int overlaps = poses_with_overlap(survey, &own[0], &own[1]);
    const bool mostly_overlap = overlaps > SAMPLE_COUNT / 2;
    const bool coarse = !mostly_overlap && poses_with_overlap(survey, &hulls[0], &hulls[1]) <=
                                               overlaps + POSES_TO_SPARE;
    const BallList *lists = coarse ? hulls : own;
    const int budget =
        (int)fmin(BOXES_FOR_A_GAP, 2.0 * BOXES_IN_ALL / plan->ball_count / plan->ball_count);
    for (int a = 0; a < lists[0].count; a++) {
        for (int b = 0; b < lists[1].count; b++) {
            Gap gap = {lists[0].items[a], .second = lists[1].items[b]};
            const bool guessed = plan->balls[gap.first].stands_for == SOLID_MESH &&
                                 plan->balls[gap.second].stands_for == SOLID_MESH;
            gap.fate = (mostly_overlap || guessed) && beside_joint(survey, &gap) ? GAP_BESIDE_JOINT
                                                                                 : GAP_KEPT;
            consider(survey, gap, budget);
        }
    }
}

/* Returns how many pairs it keeps. */
static int survey_gaps(const Survey *survey) {
    ArmPlan *plan = survey->plan;
    const Robot *robot = plan->robot;
    sample_poses(plan, survey->poses);
    plan->gap_count = 0;
    for (int i = 0; i < plan->cover_count; i++) {
        plan->balls[i].moves = ball_moves(survey, i);
        consider(survey, (Gap){.first = THE_FLOOR, .second = i}, 0);
    }
    for (int i = 0; i < robot->body_count; i++) {
        for (int j = i + 1; j < robot->body_count; j++) {
            consider_bodies(survey, &robot->bodies[i], &robot->bodies[j]);
        }
    }
    int pairs = 0;
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        pairs += gap->first != THE_FLOOR && gap->fate == GAP_KEPT;
    }
    return pairs;
}

void find_gaps(ArmPlan *plan) {
    static const double growths[] = {0, 0.25, 0.5, 0.75, 1};
    const Survey survey = {plan, NEW(plan->robot->context->arena, ArmPose, SAMPLE_COUNT)};
    int fewest = INT_MAX;
    double best = 0;
    for (int i = 0; i < COUNT_OF(growths) && fewest > COMFORTABLE_PAIRS; i++) {
        make_hulls(plan, growths[i] * plan->unit);
        const int pairs = survey_gaps(&survey);
        best = pairs < fewest ? growths[i] : best;
        fewest = pairs < fewest ? pairs : fewest;
    }
    if (fewest > COMFORTABLE_PAIRS) {
        make_hulls(plan, best * plan->unit);
        survey_gaps(&survey);
    }
}
