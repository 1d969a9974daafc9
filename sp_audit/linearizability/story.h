/* The witness of a key whose history no order explains. */
#ifndef SP_AUDIT_LINEARIZABILITY_STORY_H
#define SP_AUDIT_LINEARIZABILITY_STORY_H

#include "sp_audit/linearizability/sweep.h"
#include "sp_audit/report.h"

typedef ARRAY(key_call) call_list;

typedef struct {
    int64_t key;
    bool initially_present;
    bool has_whole_past;  /* else it may have been inserted and deleted long ago */
    bool names_processes; /* as a Jepsen history does */
    sweep_result failure;
    key_call offender;
    /* In any order, perhaps twice: all open calls, the recent ones, and the last insert and delete
     * that took effect. */
    call_list others;
} key_failure;

/* Fills in the sentence and the nearby events. */
void tell_key_failure(const key_failure *failed, witness *told);

#endif
