/* Which side of a box to cut: the one that most moves the quantities that could not be bounded. */
#include "verify/prover/prover.h"

/* A side is not cut below this share of the domain's. */
static const double FINEST = 0x1p-44;
/* The weight of a side's mere width, so that none that matters is left uncut for ever. */
static const double FAIRNESS = 0.5;

/* A side that has lost this many times more of its range than another has had its turn. */
static const double LOPSIDED = 24;

/* Blame is a poor guide while a side has more of its range than this. Later, widths count for less:
 * a range may be far wider than the features in it. */
static const double COARSE = 0.1;

void clear_blame(Prover *prover) {
    memset(prover->blame, 0, sizeof(double) * (size_t)prover->problem->variable_count);
    memset(prover->involved, 0, sizeof(bool) * (size_t)prover->problem->tape->count);
    prover->uses = 0;
}

/* The linear program deals with what is linear, so a form counts by how far it is from that. */
void blame_form(Prover *prover, const Form *form, double weight) {
    const Basis *basis = &prover->region->basis;
    double changes[MAX_SLOPES], doubts[MAX_SLOPES], change = TINY, doubt = TINY;
    for (int k = 0; k < basis->count; k++) {
        change += changes[k] = magnitude(form->slopes[k]) * width(basis->offsets[k]);
        doubt += doubts[k] = width(form->slopes[k]) * width(basis->offsets[k]);
    }
    const double bend = lesser(1, 0.02 + 2 * doubt / change);
    for (int k = 0; k < basis->count && isfinite(change + doubt); k++) {
        prover->blame[basis->variables[k]] +=
            weight * bend * (changes[k] / change + doubts[k] / doubt);
    }
}

void blame_slot(Prover *prover, Slot slot, double weight) {
    prover->involved[slot] = true;
    prover->uses |= prover->problem->tape->steps[slot].uses;
    if (weight > 0) {
        blame_form(prover, &prover->region->forms[slot], weight);
    }
}

void spread_involvement(Prover *prover, Slot end) {
    for (Slot slot = end - 1; slot >= 0; slot--) {
        for (int k = 0; k < 3 && prover->involved[slot]; k++) {
            prover->involved[prover->problem->tape->steps[slot].args[k]] = true;
        }
    }
}

/* Claims are often tight where a state is 0, and a cut there makes its sign known. */
double cut_point(Interval side) {
    const double edge = width(side) / 8;
    return side.low < -edge && side.high > edge ? 0 : simple_middle(side);
}

/* The share of its whole range that a side still has, or 0 if it is not to be cut. */
static double share_left(const Prover *prover, int variable) {
    const Problem *problem = prover->problem;
    const Interval side = prover->box[variable];
    const double cut = cut_point(side);
    if (!(prover->uses & variable_bit(variable)) || cut <= side.low || cut >= side.high) {
        return 0;
    }
    const double whole = variable < problem->axis_count ? width(problem->domain[variable]) : 1;
    return width(side) > FINEST * lesser(whole, 1) ? width(side) / whole : 0;
}

int choose_cut(const Prover *prover, int first, int end) {
    double total = TINY, widest = 0, best = 0;
    for (int i = first; i < end; i++) {
        total += prover->blame[i];
        widest = greater(widest, share_left(prover, i));
    }
    const bool coarse = widest > COARSE;
    int choice = -1;
    for (int i = first; i < end; i++) {
        const double share = share_left(prover, i), relative = share > 0 ? share / widest : 0;
        const double blame =
            prover->blame[i] / total * lesser(1, (coarse ? LOPSIDED : 1e9) * relative);
        const double score = blame + (coarse ? FAIRNESS : FAIRNESS / 4) * relative;
        if (score > best) {
            best = score;
            choice = i;
        }
    }
    return choice;
}
