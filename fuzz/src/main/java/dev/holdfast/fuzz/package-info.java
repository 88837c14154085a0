/**
 * A target for each parser of our own. It may refuse its input only with its documented exception,
 * and what it accepts must survive being written and read again. {@code bin/fuzz} runs them.
 */
package dev.holdfast.fuzz;
