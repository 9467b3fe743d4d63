use seqcore::{Error, Reference, Region, read_bed};

use crate::forms::*;

fn regions(content: impl AsRef<[u8]>) -> Result<Vec<Region>, Error> {
    read_bed(&store(content).path, &Reference::from_contigs([("a", "ACGT"), ("track", "AC")])?)
}

#[test]
fn every_ordinary_form_gives_the_same_regions() {
    let expected = [Region::new(0, 1..4, "two words"), Region::new(1, 0..0, "")];
    for (form, content) in ordinary_forms("# note\nbrowser hide all\na\t1\t4\ttwo words\t9\ntrack  0 0\n") {
        assert_eq!(regions(content).unwrap(), expected, "{form}");
    }
    assert_eq!(regions("track name=x\na 1 2\n").unwrap(), [Region::new(0, 1..2, "")]);
}

#[test]
fn regions_outside_the_reference_are_refused() {
    assert_refused(regions("a\t0\t1\nb\t0\t1\n"), &["line 2", "'b' is not in the reference"]);
    assert_refused(regions("a\t2\t5\n"), &["not within"]);
    assert_refused(regions("a,2,3\n"), &["not BED"]);
}
