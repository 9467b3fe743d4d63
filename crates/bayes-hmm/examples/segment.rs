//! Finds the loaded stretch in the rolls of a die.

use bayes_hmm::{Discrete, Error, Hmm};

fn main() -> Result<(), Error> {
    let (fair, loaded) = ([1.0 / 6.0; 6], [0.1, 0.1, 0.1, 0.1, 0.1, 0.5]);
    let model = Hmm::sticky(20.0, Discrete::new(6, 0, [fair, loaded].concat())?)?;
    let text = "24135142536214352413542166366656626666166566314253412534126352";
    let rolls: Vec<u8> = text.bytes().map(|digit| digit - b'1').collect();
    let states: String =
        model.posterior_path(&rolls)?.into_iter().map(|state| ['F', 'L'][usize::from(state)]).collect();
    println!("{text}\n{states}");
    Ok(())
}
