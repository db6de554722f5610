/* What a process does when it is told to stop. */
#ifndef PERMSCOPE_BASE_INTERRUPT_H
#define PERMSCOPE_BASE_INTERRUPT_H

/* Removes every output that has been begun and not committed. A signal's handler may call it. */
void psc_output_abandon(void);

#endif
