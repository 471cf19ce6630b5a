/* The unsafe regions and the goal in the plane, found by calling the plant's own functions.
 *
 * A constraint that depends on nothing but the plane's axes is shaded: it holds for the whole path.
 * One that also depends on time, a moving table or another state is only true of one moment, so it
 * is outlined at a few, each with a dot where the plant then was. */
#ifndef CCBF_REPORT_REGIONS_H
#define CCBF_REPORT_REGIONS_H

#include "report/figures.h"

typedef struct Regions Regions;

Regions *regions_create(const Scene *scene);
/* Whether a track had the featured one's regions: the same tables and the same parameters. */
bool regions_hold_for(const Regions *regions, const Track *track);
void draw_regions(Regions *regions, Frame *frame);
/* The guard's tube at each moment, if it has one. */
void draw_tubes(const Regions *regions, Frame *frame);
void draw_moments(const Regions *regions, Frame *frame);
/* What was drawn, at which values of the other states, and what was not. */
void explain_regions(const Regions *regions, const Frame *frame);

#endif
