/* Where each knob is searched. Ranges come from the sizes and times of the problem, so the units of
 * a spec make no difference. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "tune/knobs.h"

/* How far past its likely range, or past the user's own value, a gene may go: a factor of 100. */
static const double GENE_REACH = 4.6;
static const double BOLDNESS = 4; /* behind a guard, the filter may act that much later */
static const double HARSHNESS_PRICE = 0.004; /* in interference, for a factor of e in one knob */

/* Of the whole setting, not only of its number. */
typedef struct {
    double likely_low, likely_high, low, high;
} Extent;

/* Past 1 / period a sampled step overshoots. Only the user's own rate may pass half of that. */
static Extent rate_extent(const Model *model, double own) {
    const double limit = 1 / model->period, slow = 1 / model->scenario.duration;
    const double boldness = model->backup.policy_count ? BOLDNESS : 1;
    return (Extent){fmin(2 * boldness * boldness * slow, limit / 8),
                    fmin(150 * boldness * slow, limit / 2), 0,
                    own <= limit ? fmax(own, limit / 2) : limit / 2};
}

static Extent weight_extent(const Model *model, const Knob *knob) {
    const double own = knob->own * knob->unit;
    if (weight_varies(model, &model->constraints[knob->subject])) {
        return (Extent){own / 3, own * 3, 0, INFINITY};
    }
    /* A weight near a bound is pushed off it by the barrier. */
    const double least = default_value(model, model->controller.weight_min);
    const double width = default_value(model, model->controller.weight_max) - least;
    return (Extent){least + 0.04 * width, least + 0.6 * width, fmin(own, least + 0.01 * width),
                    fmax(own, least + 0.8 * width)};
}

/* With a leader, this is the extent of scale times weight. */
static Extent scale_extent(const Model *model, const Knob *knob, double size) {
    const Constraint *constraint = &model->constraints[knob->subject];
    Extent extent = {0.3 / size, 3 / size, 0, INFINITY};
    if (is_consolidated(model) && !constraint->soft) {
        const bool known = knob->leader == NO_KNOB &&
                           !(uses_of(model->graph, constraint->weight) & ~USES(VAR_PARAMETER));
        const double weight = known ? default_value(model, constraint->weight) : 1;
        const double boldness = model->backup.policy_count ? BOLDNESS : 1;
        extent = (Extent){boldness * boldness / (size * weight), 200 * boldness / (size * weight),
                          0, INFINITY};
    }
    /* The guard's margin is in scaled units, so a larger scale would eat what the user asked for.
     */
    if (!constraint->soft && has_scaled_margin(model) &&
        value_get(value_get(model->document, "backup"), "margin")) {
        extent.high = knob->own * knob->unit;
    }
    return extent;
}

static Extent extent_of(const Model *model, const Knob *knob, const double *sizes) {
    const double own = knob->own * knob->unit;
    const Extent rate = rate_extent(model, own);
    switch (knob->kind) {
    case KNOB_WEIGHT: return weight_extent(model, knob);
    case KNOB_SCALE: return scale_extent(model, knob, sizes[knob->subject]);
    case KNOB_BRAKING:
        return (Extent){sizes[knob->subject] * pow(rate.likely_low, 2) / 2,
                        sizes[knob->subject] * pow(rate.likely_high / 3, 2), 0, INFINITY};
    case KNOB_CLEARANCE:
        return is_consolidated(model) ? (Extent){0.005, 0.4, 0.001, fmax(0.7, own)}
                                      : (Extent){0.0005, 0.05, 0, INFINITY};
    case KNOB_COST: return (Extent){own / 30, own * 30, 0, INFINITY};
    case KNOB_DETOUR: return (Extent){own / 1.5, own * 1.5, own / 8, own * 8};
    default: return rate;
    }
}

void knobs_set_ranges(Knobs *knobs, const double *sizes) {
    for (int i = 0; i < knobs->count; i++) {
        Knob *knob = &knobs->items[i];
        const Extent extent = extent_of(knobs->model, knob, sizes);
        const double leader_unit = knob->leader == NO_KNOB ? 1 : knobs->items[knob->leader].unit;
        const double shift = knob->power * log(leader_unit) - log(knob->unit);
        knob->likely_low = log(extent.likely_low) + shift;
        knob->likely_high = log(extent.likely_high) + shift;
        knob->low = extent.low / knob->unit * (1 - 1e-12);
        knob->high = extent.high / knob->unit * (1 + 1e-12);
    }
}

static double gene_of(const Knob *knob, double number, double leader_number) {
    return number > 0 ? log(number) - knob->power * log(leader_number) : knob->likely_low;
}

double knob_gene(const Knobs *knobs, const double *numbers, int index) {
    const Knob *knob = &knobs->items[index];
    return gene_of(knob, numbers[index], knob->leader == NO_KNOB ? 1 : numbers[knob->leader]);
}

bool knob_softens(const Knob *knob) {
    return knob->kind == KNOB_SCALE || knob->kind == KNOB_LIFT || knob->kind == KNOB_BRAKING;
}

double knobs_harshness(const Knobs *knobs, const double *numbers) {
    double harshness = 0;
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        const double gene = knob_gene(knobs, numbers, i);
        if (knob_softens(knob) || knob->kind == KNOB_ALPHA) {
            harshness += fmax(gene - knob->likely_low, 0) + 10 * fmax(gene - knob->likely_high, 0);
        } else if (knob->kind == KNOB_COST) {
            harshness += fabs(log(numbers[i] / knob->own));
        }
    }
    return HARSHNESS_PRICE * harshness;
}

static double to_two_digits(double number) {
    char digits[32];
    snprintf(digits, sizeof digits, "%.1e", number);
    return strtod(digits, NULL);
}

double knob_rounded(const Knob *knob, double number) {
    number = fmin(fmax(number, knob->low), knob->high);
    if (fabs(number - knob->own) <= 1e-9 * number) {
        return knob->own;
    }
    const double rounded = to_two_digits(number);
    return rounded > knob->high  ? to_two_digits(number * 0.95)
           : rounded < knob->low ? to_two_digits(number * 1.05)
                                 : rounded;
}

void knobs_express(const Knobs *knobs, double *genes) {
    for (int i = 0; i < knobs->count; i++) {
        const Knob *knob = &knobs->items[i];
        const bool led = knob->leader != NO_KNOB;
        const double own = gene_of(knob, knob->own, led ? knobs->items[knob->leader].own : 1);
        const double gene = fmin(fmax(genes[i], fmin(knob->likely_low, own) - GENE_REACH),
                                 fmax(knob->likely_high, own) + GENE_REACH);
        genes[i] =
            knob_rounded(knob, exp(gene) * (led ? pow(genes[knob->leader], knob->power) : 1));
    }
}
