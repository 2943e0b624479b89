"""What a certificate must establish to prove a verdict, and the ball arithmetic that checks it."""
