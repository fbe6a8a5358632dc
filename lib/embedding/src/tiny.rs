//! A model of random weights, for tests that have no network.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use safetensors::Dtype;
use safetensors::tensor::TensorView;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::files;

const WIDTH: usize = 64;
const INNER: usize = 72;
const LAYERS: usize = 2;
const POSITIONS: usize = 32;
const MARKS: [&str; 3] = ["[UNK]", "[CLS]", "[SEP]"];

/// Writes a model into `folder`. Texts are near each other if they have the same words.
///
/// The words of each list in `synonyms` count as one word. They must be in lower case and without punctuation. Any
/// other word is spelled with `a` to `z` and digits, and is unknown if it has another character.
pub fn write(folder: &Path, synonyms: &[&[&str]]) -> io::Result<()> {
    // Each piece, with the seed of its row in the word table.
    let mut pieces = Vec::from(MARKS.map(|mark| (mark.to_owned(), mark.to_owned())));
    let letters = ('a'..='z').chain('0'..='9').flat_map(|letter| [format!("{letter}"), format!("##{letter}")]);
    pieces.extend(letters.map(|letter| (letter.clone(), letter)));
    pieces.extend(synonyms.iter().flat_map(|words| words.iter().map(|&word| (word.to_owned(), words[0].to_owned()))));

    let module = |path, class| json!({"path": path, "type": format!("sentence_transformers.models.{class}")});
    let encoder = json!({
        "model_type": "bert", "hidden_act": "gelu", "vocab_size": pieces.len(), "hidden_size": WIDTH,
        "intermediate_size": INNER, "num_hidden_layers": LAYERS, "num_attention_heads": 4,
        "max_position_embeddings": POSITIONS, "type_vocab_size": 1, "layer_norm_eps": 1e-12,
    });
    fs::create_dir_all(folder.join("1_Pooling"))?;
    for (name, content) in [
        (files::MODULES, json!([module("", "Transformer"), module("1_Pooling", "Pooling")])),
        (files::ENCODER, encoder),
        (files::POOLING, json!({"pooling_mode_mean_tokens": true})),
        (files::INPUT, json!({"max_seq_length": POSITIONS, "do_lower_case": false})),
        (files::TOKENIZER, tokenizer(&pieces)),
    ] {
        fs::write(folder.join(name), content.to_string())?;
    }
    fs::write(folder.join(files::WEIGHTS), weights(&pieces).map_err(io::Error::other)?)
}

fn tokenizer(pieces: &[(String, String)]) -> Value {
    let vocab: BTreeMap<_, _> = pieces.iter().map(|(piece, _)| piece).zip(0..).collect();
    let added = |(id, mark)| {
        json!({
            "id": id, "content": mark, "special": true, "single_word": false, "lstrip": false, "rstrip": false,
            "normalized": false,
        })
    };
    json!({
        "version": "1.0",
        "added_tokens": Vec::from_iter(MARKS.iter().enumerate().map(added)),
        "normalizer": {
            "type": "BertNormalizer", "clean_text": true, "handle_chinese_chars": false, "strip_accents": false,
            "lowercase": true,
        },
        "pre_tokenizer": {"type": "BertPreTokenizer"},
        "post_processor": {"type": "BertProcessing", "cls": [MARKS[1], 1], "sep": [MARKS[2], 2]},
        "model": {
            "type": "WordPiece", "unk_token": MARKS[0], "continuing_subword_prefix": "##",
            "max_input_chars_per_word": 100, "vocab": vocab,
        },
    })
}

fn weights(pieces: &[(String, String)]) -> Result<Vec<u8>, safetensors::SafeTensorError> {
    let bytes = |numbers: Vec<f32>| Vec::from_iter(numbers.into_iter().flat_map(f32::to_le_bytes));
    let mut words = Vec::from_iter(pieces.iter().flat_map(|(_, seed)| random(seed, WIDTH)));
    // The marks at the two ends cancel out. Otherwise they would make all short texts alike.
    (WIDTH..2 * WIDTH).for_each(|at| words[at + WIDTH] = -words[at]);
    let mut tensors = vec![("embeddings.word_embeddings.weight".to_owned(), vec![pieces.len(), WIDTH], bytes(words))];
    // All else is small, so that the words decide.
    let mut add = |name: String, shape: &[usize]| {
        let mean = if name.ends_with("LayerNorm.weight") { 1.0 } else { 0.0 };
        let numbers = random(&name, shape.iter().product()).iter().map(|number| mean + 0.05 * number).collect();
        tensors.push((name, shape.to_vec(), bytes(numbers)));
    };
    add("embeddings.position_embeddings.weight".to_owned(), &[POSITIONS, WIDTH]);
    add("embeddings.token_type_embeddings.weight".to_owned(), &[1, WIDTH]);
    let in_layer: [(_, &[_]); 8] = [
        ("attention.self.query", &[WIDTH, WIDTH]),
        ("attention.self.key", &[WIDTH, WIDTH]),
        ("attention.self.value", &[WIDTH, WIDTH]),
        ("attention.output.dense", &[WIDTH, WIDTH]),
        ("attention.output.LayerNorm", &[WIDTH]),
        ("intermediate.dense", &[INNER, WIDTH]),
        ("output.dense", &[WIDTH, INNER]),
        ("output.LayerNorm", &[WIDTH]),
    ];
    let parts = (0..LAYERS).flat_map(|at| in_layer.map(|(part, shape)| (format!("encoder.layer.{at}.{part}"), shape)));
    for (part, shape) in parts.chain([("embeddings.LayerNorm".to_owned(), &[WIDTH][..])]) {
        add(format!("{part}.weight"), shape);
        add(format!("{part}.bias"), &shape[..1]);
    }
    let views =
        tensors.iter().map(|(name, shape, bytes)| Ok((name, TensorView::new(Dtype::F32, shape.clone(), bytes)?)));
    safetensors::serialize(views.collect::<Result<Vec<_>, safetensors::SafeTensorError>>()?, None)
}

/// Numbers from -1 to 1 that depend only on the seed.
pub fn random(seed: &str, count: usize) -> Vec<f32> {
    (0..count as u64).map(|at| f32::from(xxh3_64_with_seed(seed.as_bytes(), at) as i16) / 32768.0).collect()
}
