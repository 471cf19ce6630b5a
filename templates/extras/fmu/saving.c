/* ---- Saving and restoring ---- */

/* Copies a snapshot into `*saved`, which is made if it is null. */
static fmi2Status save(instance *unit, const void *from, fmi2FMUstate *saved) {
    *saved = *saved ? *saved : malloc(sizeof(snapshot));
    if (!*saved) {
        return refuse(unit, "there is not enough memory");
    }
    memcpy(*saved, from, sizeof(snapshot));
    return fmi2OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    return save(component, &((instance *)component)->state, saved);
}

fmi2Status fmi2SetFMUstate(fmi2Component component, fmi2FMUstate saved) {
    if (!saved) {
        return refuse(component, "there is no state to restore");
    }
    ((instance *)component)->state = *(const snapshot *)saved;
    return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component component, fmi2FMUstate *saved) {
    (void)component;
    if (saved) {
        free(*saved);
        *saved = NULL;
    }
    return fmi2OK;
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component component, fmi2FMUstate saved, size_t *size) {
    (void)component, (void)saved;
    *size = sizeof(snapshot);
    return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component component, fmi2FMUstate saved, fmi2Byte bytes[],
                                 size_t size) {
    if (!saved || size < sizeof(snapshot)) {
        return refuse(component, "there is no state, or no room for it");
    }
    memcpy(bytes, saved, sizeof(snapshot));
    return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component component, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *saved) {
    if (size != sizeof(snapshot) || memcmp(bytes, STAMP, sizeof STAMP) != 0) {
        return refuse(component, "this state was saved by another version of the filter");
    }
    *saved = NULL; /* hosts pass it uninitialised */
    return save(component, bytes, saved);
}
