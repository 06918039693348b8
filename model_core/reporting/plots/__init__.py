"""What every picture is drawn with. matplotlib loads only when one is drawn."""
