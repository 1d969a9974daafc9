/* The witness of a key whose history no order explains. */
#ifndef SPEC_SET_STORY_H
#define SPEC_SET_STORY_H

#include "report/report.h"
#include "spec/set/sweep.h"

typedef ARRAY(key_call) key_call_list;

typedef struct {
    int64_t key;
    bool initially_present;
    bool has_whole_past;  /* else it may have been inserted and deleted long ago */
    bool names_processes; /* as a Jepsen history does */
    sweep_result failure;
    key_call offender;
    /* In any order, perhaps twice: all open calls, the recent ones, and the last insert and delete
     * that took effect. */
    key_call_list others;
} key_failure;

/* Fills in the sentence and the nearby events. */
void tell_key_failure(const key_failure *failed, witness *told);

#endif
