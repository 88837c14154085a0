package dev.holdfast.api.settings;

/** The settings of an app that has none. */
public record NoSettings() {}
