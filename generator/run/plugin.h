/* Compiles generated code with $CC and loads it, so that simulations run what users ship. */
#ifndef CCBF_RUN_PLUGIN_H
#define CCBF_RUN_PLUGIN_H

#include "model/model.h"
#include "simulation/plugin.h"

typedef struct {
    const Model *model;
    const FilterPlugin *filter; /* set it to NULL to simulate with no filter */
    const PlantPlugin *plant;
} Plugin;

/* Builds one for each model, at the same time. They stay loaded until the program ends. */
Plugin *plugins_build(const Model *const *models, int count, bool single);
Plugin plugin_build(const Model *model, bool single);

#endif
