package dev.holdfast.apps.fortify.backups;

import static com.google.common.base.Preconditions.checkArgument;

import java.util.List;
import java.util.stream.Stream;

/**
 * Where backups must and must not go.
 *
 * @param include what the first backup passes, in this order
 * @param avoid what no backup crosses; a switch's own links still get backups, which end there
 */
public record Constraints(List<Place> include, List<Place> avoid) {
  public Constraints {
    include = List.copyOf(include);
    avoid = List.copyOf(avoid);
    for (Place place : include) {
      checkArgument(!avoid.contains(place), "%s is both included and avoided", place);
    }
  }

  /** Adds one link's own constraints to these general ones. Its own list of inclusions wins. */
  Constraints and(Constraints own) {
    List<Place> avoided =
        Stream.concat(
                avoid.stream().filter(place -> !own.include.contains(place)), own.avoid.stream())
            .toList();
    List<Place> included = own.include.isEmpty() ? include : own.include;
    return new Constraints(
        included.stream().filter(place -> !avoided.contains(place)).toList(), avoided);
  }
}
