//! Zones that have been seen, with a quick test for one that includes a given zone.

use super::zone::Zone;

const FAN_OUT: usize = 8;

/// Zones in the order in which they came, under a tree of their hulls. A periodic timer gives a long
/// series of neighbouring zones, and in such a series a look-up takes logarithmic time.
#[derive(Clone, Debug, Default)]
pub(crate) struct ZoneSet {
    zones: Vec<Zone>,
    /// Each hull of level 0 includes `FAN_OUT` zones, and each higher one as many hulls of the level
    /// below. The last few of each level have no hull above them yet.
    hulls: Vec<Vec<Zone>>,
}

impl ZoneSet {
    pub fn zones(&self) -> &[Zone] {
        &self.zones
    }

    fn level(&self, level: usize) -> &[Zone] {
        if level == 0 { &self.zones } else { &self.hulls[level - 1] }
    }

    /// Whether one of the zones includes this one. Adds the number of comparisons to `compared`.
    pub fn covers(&self, zone: &Zone, compared: &mut usize) -> bool {
        (0..=self.hulls.len()).any(|level| {
            let count = self.level(level).len();
            (count - count % FAN_OUT..count).any(|at| self.covers_under(level, at, zone, compared))
        })
    }

    fn covers_under(&self, level: usize, at: usize, zone: &Zone, compared: &mut usize) -> bool {
        *compared += 1;
        self.level(level)[at].includes(zone)
            && (level == 0
                || (at * FAN_OUT..(at + 1) * FAN_OUT)
                    .any(|at| self.covers_under(level - 1, at, zone, compared)))
    }

    /// Adds the zone unless one of the zones includes it. Adds the work that this took to `work`.
    pub fn insert(&mut self, zone: &Zone, work: &mut usize) {
        let mut compared = 0;
        if !self.covers(zone, &mut compared) {
            self.push(zone.clone());
        }
        *work += compared * 2 * zone.rows();
    }

    pub fn push(&mut self, zone: Zone) {
        self.zones.push(zone);
        let mut level = 0;
        while self.level(level).len().is_multiple_of(FAN_OUT) {
            let group = &self.level(level)[self.level(level).len() - FAN_OUT..];
            let mut hull = group[0].clone();
            group[1..].iter().for_each(|zone| hull.join(zone));
            if level == self.hulls.len() {
                self.hulls.push(Vec::new());
            }
            self.hulls[level].push(hull);
            level += 1;
        }
    }
}
