"""Truth tables, as Digital, Logisim and spreadsheets save them."""
