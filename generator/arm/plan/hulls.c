/* Pairs grow as the square of the spheres, and each is a constraint to compile. Between links that
 * seldom meet, a few larger spheres serve as well. */
#include <math.h>

#include "arm/plan/plan.h"

typedef struct {
    Ball sphere;
    double largest; /* of the radii in it */
    int count;
} Cluster;

static Cluster joined(const Cluster *one, const Cluster *other) {
    Cluster both = one->sphere.radius >= other->sphere.radius ? *one : *other;
    const Ball *small = one->sphere.radius >= other->sphere.radius ? &other->sphere : &one->sphere;
    const Vector towards = vector_plus(small->centre, -1, both.sphere.centre);
    const double distance = vector_length(towards);
    const double growth = (distance + small->radius - both.sphere.radius) / 2;
    if (growth > 0) {
        both.sphere.centre = vector_plus(both.sphere.centre, growth / distance, towards);
        both.sphere.radius += growth;
    }
    both.largest = fmax(one->largest, other->largest);
    both.count = one->count + other->count;
    return both;
}

/* Joins the two clusters that grow least by it. Returns false if any would grow too much. */
static bool join_nearest(ArmPlan *plan, Cluster *clusters, double growth) {
    int into = -1, from = -1;
    for (int i = 0; i < plan->cover_count; i++) {
        for (int j = i + 1; j < plan->cover_count && clusters[i].count; j++) {
            if (clusters[j].count && plan->balls[i].link->body == plan->balls[j].link->body) {
                const Cluster both = joined(&clusters[i], &clusters[j]);
                if (both.sphere.radius - both.largest < growth) {
                    growth = both.sphere.radius - both.largest;
                    into = i;
                    from = j;
                }
            }
        }
    }
    if (into < 0) {
        return false;
    }
    clusters[into] = joined(&clusters[into], &clusters[from]);
    clusters[from].count = 0;
    for (int i = 0; i < plan->cover_count; i++) {
        plan->balls[i].hull = plan->balls[i].hull == from ? into : plan->balls[i].hull;
    }
    return true;
}

void make_hulls(ArmPlan *plan, double growth) {
    Cluster clusters[MAX_SPHERES];
    for (int i = 0; i < plan->cover_count; i++) {
        plan->balls[i].hull = i;
        clusters[i] = (Cluster){plan->balls[i], plan->balls[i].radius, 1};
    }
    while (growth > 0 && join_nearest(plan, clusters, growth)) {
    }
    plan->ball_count = plan->cover_count;
    for (int i = 0; i < plan->cover_count; i++) {
        if (clusters[i].count > 1) {
            Ball *hull = &plan->balls[plan->ball_count];
            *hull = (Ball){plan->balls[i].link->body->link, clusters[i].sphere.centre,
                           clusters[i].sphere.radius, .hull = plan->ball_count};
            tidy_ball(plan, hull);
            for (int j = i; j < plan->cover_count; j++) {
                plan->balls[j].hull = plan->balls[j].hull == i ? hull->hull : plan->balls[j].hull;
            }
            plan->ball_count++;
        }
    }
}
