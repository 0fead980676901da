"""The browser's forms: filing, signing, deciding and filtering."""
