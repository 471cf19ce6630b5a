/* Sets a design's gains by the share of the spots from which it escapes, with a (1+1) evolution
 * strategy. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "backup/contender.h"
#include "model/input_limits.h"

enum { MOST_STRIDES = 300, EASY_STRIDES = 70, STRAY_SPOTS = 4, MOST_TRIES = 200 };
/* The most that a mode may move in one stride. A tube needs it slower. */
static const double BRISKNESS = 0.5, BRISKNESS_ON_SETS = 0.3;
/* Of an input's half-range: the most that the errors should move it at rest. */
static const double CALM = 0.45;
static const double SEARCH_WIDTH = 5e-3; /* of a state's size: `until` before it is derived */

static int gene_count(const Design *design) {
    return GENE_WEIGHTS + design->error_count;
}

double contender_tube(const Ground *ground, const Contender *contender, int constraint) {
    double tube = 0;
    for (int k = 0; k < contender->design->error_count; k++) {
        tube += AT(ground->slopes, constraint, contender->design->states[k]) *
                contender->refuge.strays[k];
    }
    return tube;
}

/* The least share of a constraint's margin at the spot that is left; below 0 if too little is.
 * `margins` has those at the spot, and is given the least on the way. */
static double share_left(const Flight *flight, const double *needs, double *margins) {
    const Model *model = flight->ground->model;
    double left = 1;
    for (int i = 0; i < model->constraint_count; i++) {
        const double first = margins[i];
        margins[i] = nearest_margin(&model->constraints[i], flight->least);
        if (!model->constraints[i].soft && margins[i] - needs[i] < left * first) {
            left = margins[i] < needs[i] ? -1 : (margins[i] - needs[i]) / first;
        }
    }
    return left;
}

static bool is_violated(const Flight *flight) {
    const Model *model = flight->ground->model;
    for (int i = 0; i < model->constraint_count; i++) {
        if (!model->constraints[i].soft &&
            nearest_margin(&model->constraints[i], flight->least) < 0) {
            return true;
        }
    }
    return flight->lawfulness == UNLAWFUL;
}

/* A flight that fails gets a little for lasting, which gives the search a way up. */
static void fly(Flight *flight, Contender *contender, const double *needs, int index) {
    const Model *model = flight->ground->model;
    Reach *reach = &contender->reach;
    double *margins = &AT(reach->least, index, 0);
    flight_begin(flight, contender->law, &flight->ground->spots[index]);
    for (int i = 0; i < model->constraint_count; i++) {
        margins[i] = nearest_margin(&model->constraints[i], flight->least);
    }
    if (has_rates(model)) {
        World *world = flight->world;
        world->plugin.plant->nominal(world->parameters, world->t, world->x, flight->u);
        flight->has_input = make_lawful(flight->ground, world, flight->u) != UNLAWFUL;
    }
    double seconds = 0;
    bool arrived = false;
    while (!arrived && seconds < MOST_STRIDES * contender->stride * (contender->cramped ? 4 : 1) &&
           !is_violated(flight)) {
        flight_stride(flight);
        seconds += flight->stride;
        arrived = flight_has_arrived(flight, &contender->refuge);
    }
    const double strides = seconds / contender->stride;
    const double left = share_left(flight, needs, margins);
    arrived &= !is_violated(flight);
    reach->seconds[index] = arrived ? seconds : INFINITY;
    reach->marks[index] = !arrived
                              ? 0.2 * strides / (strides + 30)
                              : (left < 0 ? 0.5 : 1 + 0.15 * left) - 0.04 * log1p(strides / 10) -
                                    0.15 * fmax(log(strides / EASY_STRIDES), 0);
}

/* Gives up, with a score of minus infinity, once it is well behind `rival`. */
static void measure(Flight *flight, Contender *contender, const double *needs, const Reach *rival,
                    int flown) {
    const Ground *ground = flight->ground;
    const int count = ground->spot_count;
    Reach *reach = &contender->reach;
    *reach = (Reach){NEW(ground->arena, double, count),
                     matrix_create(ground->arena, count, ground->model->constraint_count),
                     NEW(ground->arena, double, count), -INFINITY};
    for (int i = 0; i < count; i++) {
        reach->seconds[i] = INFINITY;
    }
    double sum = 0, weights = 0, behind = 0;
    for (int offset = 0, done = 0; offset < 8; offset++) {
        for (int i = offset; i < flown; i += 8, done++) {
            fly(flight, contender, needs, i);
            sum += weight_of(&ground->spots[i]) * reach->marks[i];
            weights += weight_of(&ground->spots[i]);
            behind += rival ? rival->marks[i] - reach->marks[i] : 0;
        }
        if (behind > 0.2 * sqrt(done) + 0.02 * done) {
            return;
        }
    }
    reach->score = sum / weights;
}

double contender_price(const Ground *ground, const Contender *contender) {
    const Design *design = contender->design;
    const double *genes = contender->genes;
    double price = 0.002 * genes[GENE_GAIN] - 0.003 * fmin(genes[GENE_OUTER_LIMIT], 1) -
                   0.003 * fmin(genes[GENE_INNER_LIMIT], 1);
    for (int k = 0; k < design->error_count; k++) {
        price += 0.001 * fabs(genes[GENE_WEIGHTS + k]);
        /* A gentle swerve does best alone, but adds nothing to a plain stop. */
        if (design->states[k] == design->swerved) {
            price += 0.15 * fmax(-genes[GENE_GAIN] - genes[GENE_WEIGHTS + k], 0);
        }
    }
    for (int j = 0; j < ground->model->input_count; j++) {
        const double stray = contender->refuge.strays[design->error_count + j];
        const double calm = CALM * design->leeway * half_range(ground, j);
        price += stray > calm ? log(stray / calm) : 0;
    }
    return price;
}

bool contender_express(const Ground *ground, Contender *contender, const Regime *regime) {
    contender->law = law_create(ground, contender->design, contender->genes, contender->stride,
                                regime->on_sets ? BRISKNESS_ON_SETS : BRISKNESS);
    contender->accepted = NULL;
    contender->cramped = regime->stride > 0 || has_rates(ground->model);
    return contender->law != NULL;
}

static void judge(Flight *flight, Contender *contender, const Regime *regime, const Reach *rival) {
    const Ground *ground = flight->ground;
    const Design *design = contender->design;
    contender->reach.score = -INFINITY;
    if (!contender_express(ground, contender, regime)) {
        return;
    }
    contender->refuge = refuge_guess(flight, contender->law, regime, 1);
    const Refuge *refuge = &contender->refuge;
    const bool unsettled = ground->model->uncertainty.given &&
                           refuge_probe(flight, contender->law, regime, 0, refuge).kind;
    double *needs = copy_of(ground->arena, refuge->rooms, ground->model->constraint_count);
    for (int i = 0; i < ground->model->constraint_count; i++) {
        needs[i] += contender_tube(ground, contender, i);
    }
    double strayed = 0;
    for (int k = 0; k < design->error_count; k++) {
        const double size = ground->sizes[design->states[k]];
        const double width = SEARCH_WIDTH * size * (design->kind == DESIGN_STOP ? 1 : 5);
        refuge->widths[k] = fmax(refuge->widths[k], width);
        strayed += refuge->strays[k] / size;
    }
    measure(flight, contender, needs, rival, ground->search_count);
    contender->reach.score -= contender_price(ground, contender) + 0.2 * log1p(strayed) + unsettled;
}

Contender contender_create(Ground *ground, const Design *design, const Regime *regime) {
    const Model *model = ground->model;
    Contender best = {.design = design, .reach.score = -INFINITY};
    double stride = regime->stride > 0 ? regime->stride : model->period;
    while (stride * 3 * MOST_STRIDES * 10 < model->scenario.duration && regime->stride == 0) {
        stride *= 3;
    }
    do {
        Contender trial = {design, NEW(ground->arena, double, gene_count(design)), stride,
                           .law = NULL};
        judge(flight_create(ground, stride), &trial, regime, NULL);
        best = trial.reach.score > best.reach.score ? trial : best;
        stride *= 3;
    } while (regime->stride == 0 && stride < model->scenario.duration / 10);
    return best;
}

void contender_mutate(Ground *ground, Contender *contender) {
    Random *random = &ground->random;
    const Design *design = contender->design;
    double *genes = contender->genes = copy_of(ground->arena, contender->genes, gene_count(design));
    const int count = gene_count(design), sure = (int)(random_bits(random) % (uint64_t)count);
    const double noise = exp(random_between(random, log(0.25), log(1.5)));
    for (int i = 0; i < count; i++) {
        if (i == sure || random_between(random, 0, 1) < 0.3) {
            genes[i] += noise * random_normal(random);
        }
    }
    genes[GENE_OUTER_LIMIT] = fmin(genes[GENE_OUTER_LIMIT], 1);
    genes[GENE_INNER_LIMIT] = fmin(genes[GENE_INNER_LIMIT], 1);
}

void contender_improve(Ground *ground, Contender *contender, const Regime *regime, double effort) {
    const Design *design = contender->design;
    Flight *flight = flight_create(ground, contender->stride);
    judge(flight, contender, regime, NULL);
    const double tries =
        design->channel_count ? fmin(10 + 25 * design->error_count, MOST_TRIES) : 0;
    for (int i = 0; i < effort * tries && contender->law; i++) {
        Contender child = *contender;
        contender_mutate(ground, &child);
        judge(flight, &child, regime, &contender->reach);
        *contender = child.reach.score > contender->reach.score ? child : *contender;
    }
}

static int by_size(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

double contender_seconds(const Ground *ground, const Contender *contender, double share) {
    double *seconds = copy_of(ground->arena, contender->reach.seconds, ground->spot_count);
    qsort(seconds, (size_t)ground->spot_count, sizeof *seconds, by_size);
    int count = 0;
    while (count < ground->spot_count && isfinite(seconds[count])) {
        count++;
    }
    return count ? seconds[(int)(share * (count - 1))] : 0;
}

bool contender_creeps(Ground *ground, Contender *contender, const Regime *regime) {
    Flight *flight = flight_create(ground, contender->stride);
    const Refuge refuge = refuge_guess(flight, contender->law, regime, 1);
    const Fault fault = refuge_probe(flight, contender->law, regime,
                                     contender_seconds(ground, contender, 0.9), &refuge);
    contender->fault = fault.kind == FAULT_CREEPS ? fault : contender->fault;
    return fault.kind == FAULT_CREEPS;
}

bool contender_settle(Ground *ground, Contender *contender, const Regime *regime) {
    const double seconds = contender->law ? contender_seconds(ground, contender, 0.9) : 0;
    if (seconds == 0) {
        return false;
    }
    Flight *flight = flight_create(ground, regime->stride);
    /* The strays are summed over a fixed number of strides, so those must be long enough. */
    contender->refuge = refuge_guess(flight_create(ground, fmax(regime->stride, contender->stride)),
                                     contender->law, regime, STRAY_SPOTS);
    contender->fault =
        refuge_settle(flight, contender->law, regime, seconds, true, &contender->refuge);
    if (!contender->fault.kind) {
        measure(flight, contender, contender->refuge.rooms, NULL, ground->spot_count);
    }
    return !contender->fault.kind;
}

bool contender_confirm(Ground *ground, Contender *contender, const Regime *regime) {
    Flight *flight = flight_create(ground, regime->stride);
    const Refuge tried = contender->refuge;
    contender->refuge = refuge_guess(flight, contender->law, regime, STRAY_SPOTS);
    contender->refuge.widths = tried.widths;
    contender->fault =
        refuge_settle(flight, contender->law, regime, contender_seconds(ground, contender, 0.9),
                      false, &contender->refuge);
    if (!contender->fault.kind) {
        measure(flight, contender, contender->refuge.rooms, NULL, ground->spot_count);
    }
    return !contender->fault.kind;
}
