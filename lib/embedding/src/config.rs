//! What the small files of a model ask for, and whether that is supported.

use serde::Deserialize;
use serde_json::{Map, Value};

use crate::files::{self, Files};
use crate::{Error, Result};

/// The checked configuration of a model.
pub struct Config {
    pub shape: Shape,
    /// The row of the position table that the first token takes.
    pub first_position: usize,
    /// The most tokens of a text, with those that mark its start and its end.
    pub max_tokens: usize,
    pub lowercases: bool,
    pub pooling: Pooling,
}

/// The sizes of the encoder, by their names in `config.json`.
#[derive(Clone, Copy, Deserialize)]
pub struct Shape {
    pub vocab_size: usize,
    pub hidden_size: usize,
    pub intermediate_size: usize,
    pub num_hidden_layers: usize,
    pub num_attention_heads: usize,
    pub max_position_embeddings: usize,
    pub type_vocab_size: usize,
    pub layer_norm_eps: f32,
}

/// How the vectors of a text's tokens become one.
#[derive(Clone, Copy)]
pub enum Pooling {
    First,
    Mean,
    Max,
}

impl Config {
    pub fn read(files: &Files) -> Result<Self> {
        check_modules(files)?;
        check_prompts(files)?;
        let (shape, first_position) = read_encoder(files)?;

        #[derive(Deserialize)]
        struct Input {
            max_seq_length: Option<usize>,
            do_lower_case: Option<bool>,
        }
        let (input, _): (Input, _) = files.json(files::INPUT)?;
        let positions = shape.max_position_embeddings.saturating_sub(first_position);
        Ok(Self {
            shape,
            first_position,
            max_tokens: input.max_seq_length.map_or(positions, |most| most.min(positions)),
            lowercases: input.do_lower_case.unwrap_or(false),
            pooling: read_pooling(files)?,
        })
    }
}

fn check_modules(files: &Files) -> Result<()> {
    #[derive(Deserialize)]
    struct Module {
        path: String,
        r#type: String,
    }
    let (modules, path): (Vec<Module>, _) = files.json(files::MODULES)?;
    let modules = modules.iter().map(|module| {
        let class = module.r#type.strip_prefix("sentence_transformers.").and_then(|rest| rest.rsplit('.').next());
        (class.unwrap_or(&module.r#type), module.path.as_str())
    });
    match &Vec::from_iter(modules)[..] {
        [("Transformer", ""), ("Pooling", "1_Pooling"), rest @ ..] => {
            // Every vector is normalised.
            let other = rest.iter().find(|(class, _)| *class != "Normalize");
            other.map_or(Ok(()), |(class, _)| Err(Error::unsupported(path, format_args!("the module {class}"))))
        }
        _ => Err(Error::new(path, "it does not start with a Transformer in this folder and a Pooling in 1_Pooling")),
    }
}

fn check_prompts(files: &Files) -> Result<()> {
    if files.0.contains_key(files::PROMPTS) {
        let (config, path): (Value, _) = files.json(files::PROMPTS)?;
        if config["default_prompt_name"].as_str().is_some_and(|name| config["prompts"][name] != "") {
            return Err(Error::unsupported(path, "a default prompt"));
        }
    }
    Ok(())
}

fn read_encoder(files: &Files) -> Result<(Shape, usize)> {
    let (config, path): (Value, _) = files.json(files::ENCODER)?;
    let unsupported = |key: &str| Error::unsupported(path, format_args!("{key} = {}", config[key]));
    let first_position = match config["model_type"].as_str() {
        Some("bert") => 0,
        Some("xlm-roberta") => config["pad_token_id"].as_u64().unwrap_or(1).saturating_add(1) as usize,
        _ => return Err(unsupported("model_type")),
    };
    let only: [(_, Value); 3] =
        [("hidden_act", "gelu".into()), ("position_embedding_type", "absolute".into()), ("is_decoder", false.into())];
    if let Some((key, _)) = only.iter().find(|(key, value)| !config[key].is_null() && config[key] != *value) {
        return Err(unsupported(key));
    }
    let shape = Shape::deserialize(&config).map_err(|cause| Error::new(path, cause))?;
    let sizes = [shape.hidden_size, shape.intermediate_size, shape.num_attention_heads, shape.type_vocab_size];
    if sizes.contains(&0) || !shape.hidden_size.is_multiple_of(shape.num_attention_heads) {
        return Err(Error::new(path, "a size is 0, or hidden_size is no multiple of num_attention_heads"));
    }
    Ok((shape, first_position))
}

fn read_pooling(files: &Files) -> Result<Pooling> {
    let (config, path): (Map<String, Value>, _) = files.json(files::POOLING)?;
    let modes = config.iter().filter_map(|(key, value)| match key.as_str() {
        "pooling_mode" => value.as_str(),
        _ => key.strip_prefix("pooling_mode_").filter(|_| *value == true),
    });
    match &Vec::from_iter(modes)[..] {
        ["cls" | "cls_token"] => Ok(Pooling::First),
        // The two means differ only in the length of the vector.
        ["mean" | "mean_tokens" | "mean_sqrt_len_tokens"] => Ok(Pooling::Mean),
        ["max" | "max_tokens"] => Ok(Pooling::Max),
        modes => Err(Error::unsupported(path, format_args!("pooling by {modes:?}"))),
    }
}
