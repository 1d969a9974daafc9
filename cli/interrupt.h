/* Ctrl-C. */
#ifndef CLI_INTERRUPT_H
#define CLI_INTERRUPT_H

/* From now on it calls request_stop, instead of ending the process. */
void catch_interrupts(void);

#endif
