/** Benchmarks that need no switches. {@code bin/microbench} runs those that use JMH. */
package dev.holdfast.benchmarks;
