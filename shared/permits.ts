/** A counting semaphore that serves its callers in order, so that one who needs every permit is not starved. */
export class Permits {
  private readonly waiting: { count: number; grant: () => void }[] = [];

  constructor(private free: number) {}

  async holding<Value>(count: number, action: () => Promise<Value>): Promise<Value> {
    await new Promise<void>((grant) => {
      this.waiting.push({ count, grant });
      this.grantInOrder();
    });
    try {
      return await action();
    } finally {
      this.free += count;
      this.grantInOrder();
    }
  }

  private grantInOrder(): void {
    while (this.waiting.length > 0 && this.waiting[0].count <= this.free) {
      const [{ count, grant }] = this.waiting.splice(0, 1);
      this.free -= count;
      grant();
    }
  }
}
