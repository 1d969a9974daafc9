/* The witness of a key whose history no order explains. */
#ifndef SPEC_PER_KEY_WITNESS_H
#define SPEC_PER_KEY_WITNESS_H

#include "report/report.h"
#include "spec/per_key/key_monitor.h"

typedef ARRAY(key_call) key_call_list;

typedef struct {
    const char *key; /* as the user knows it */
    const char *set; /* the name of one of several, or NULL */
    bool initially_present;
    bool has_whole_past;  /* else it may have been inserted and deleted long ago */
    bool names_processes; /* as a Jepsen history does */
    key_outcome failure;
    key_call offender;
    /* In any order, perhaps twice: all open calls, the recent ones, and the last insert and delete
     * that took effect. */
    key_call_list others;
} key_failure;

/* Takes the line's words, and keeps the lines in order. Each event is shown once. */
void excerpt_insert(excerpt *lines, excerpt_line line);

/* Fills in the sentence and the nearby events. */
void tell_key_failure(const key_failure *failed, witness *told);

#endif
